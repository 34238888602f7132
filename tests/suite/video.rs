//! Video through ffmpeg, and numbered frames that are resumed and joined.

use crate::support::picture::Picture;
use crate::support::{Folder, errors, is_installed};
use serde_json::Value;
use std::process::Command;

const JOB: &str = "pentagon --spin --frames 6 --points 2e5 --background #20a040 --backend cpu";

fn output_of(folder: &Folder, program: &str, arguments: &str) -> Vec<u8> {
    let mut command = Command::new(program);
    let output = command.args(arguments.split(' ')).current_dir(folder.path("")).output().unwrap();
    assert!(output.status.success(), "{}", errors(&output));
    output.stdout
}

fn probe(folder: &Folder, name: &str) -> Value {
    let said =
        output_of(folder, "ffprobe", &format!("-count_frames -show_streams -of json file:{name}"));
    serde_json::from_slice::<Value>(&said).unwrap()["streams"][0].take()
}

#[test]
fn a_video_has_its_frames_rate_size_and_colours() {
    let (true, folder) = (is_installed("ffmpeg"), Folder::new()) else { return };
    folder.run(&format!("animate {JOB} --size 65x47 -o a.apng"));
    let all = Picture::frames(&folder.path("a.apng"));
    for (name, codec, size) in [("-y:a%d.mp4", "h264", [66, 48]), ("-i.webm", "vp9", [65, 47])] {
        folder.run(&format!("animate {JOB} --size 65x47 --fps 12.5 --output={name}"));
        let stream = probe(&folder, name);
        let keys = "codec_name nb_read_frames r_frame_rate pix_fmt color_range color_space color_primaries color_transfer";
        let found: Vec<_> =
            keys.split(' ').map(|key| stream[key].as_str().unwrap_or("?")).collect();
        assert_eq!(found, [codec, "6", "25/2", "yuv420p", "tv", "bt709", "bt709", "iec61966-2-1"]);
        assert_eq!([&stream["width"], &stream["height"]], size.each_ref());

        let decode = format!(
            "-i file:{name} -vf scale=flags=accurate_rnd+full_chroma_int,format=rgba,crop=65:47:0:0 -f rawvideo -"
        );
        for (frame, expected) in output_of(&folder, "ffmpeg", &decode).chunks(4 * 65 * 47).zip(&all)
        {
            let frame = Picture::of_rgba(65, frame);
            let corner = frame.at(1, 1).into_iter().zip([32.0, 160.0, 64.0]);
            assert!(
                corner
                    .map(|(level, true_level)| (level - true_level).abs())
                    .all(|error| error < 5.0)
            );
            let likest = all
                .iter()
                .min_by(|a, b| a.mean_difference(&frame).total_cmp(&b.mean_difference(&frame)));
            assert!(
                likest == Some(expected) && (frame.mean() / expected.mean() - 1.0).abs() < 0.02
            );
        }
    }
    assert!(
        folder.fail("animate fern --size 8 --background transparent -o a.mp4", 1).contains(".webm")
    );
}

#[test]
#[cfg(unix)]
fn a_missing_or_failing_ffmpeg_is_named_and_the_earlier_file_stays() {
    use std::os::unix::fs::PermissionsExt;
    let (folder, programs) = (Folder::new(), Folder::new());
    folder.write("a.mp4", "earlier");
    let swallow = "for last; do :; done; /bin/cat >\"${last#file:}\"";
    for (script, cause) in [
        (None, "needs `ffmpeg`"),
        (Some("echo Unknown encoder >&2; exit 1".to_owned()), "Unknown encoder"),
        (Some(format!("{swallow}; echo No space >&2; exit 3")), "No space"),
        (Some("/bin/cat >/dev/null".to_owned()), "wrote nothing"),
    ] {
        if let Some(script) = script {
            programs.write("ffmpeg", format!("#!/bin/sh\n{script}\n"));
            std::fs::set_permissions(programs.path("ffmpeg"), PermissionsExt::from_mode(0o755))
                .unwrap();
        }
        let mut command = folder.command(&format!("animate {JOB} --size 200 -o a.mp4"));
        let output = command.env("PATH", programs.path("")).output().unwrap();
        assert!(
            output.status.code() == Some(1) && errors(&output).contains(cause),
            "{}",
            errors(&output)
        );
        assert_eq!(
            (folder.names(), folder.read("a.mp4")),
            (vec!["a.mp4".to_owned()], b"earlier".to_vec())
        );
    }
}

#[test]
#[cfg(unix)]
fn a_video_that_ffmpeg_cut_short_without_a_word_replaces_nothing() {
    use std::os::unix::fs::PermissionsExt;
    let (true, folder, programs) = (is_installed("ffmpeg"), Folder::new(), Folder::new()) else {
        return;
    };
    // As on a full disk, the end of the file is missing.
    let script = "#!/bin/sh\nPATH=${PATH#*:}\nffmpeg \"$@\" || exit\nfor last; do :; done\n\
                  [ \"$last\" = - ] || truncate -s -1500 \"${last#file:}\"\n";
    programs.write("ffmpeg", script);
    std::fs::set_permissions(programs.path("ffmpeg"), PermissionsExt::from_mode(0o755)).unwrap();
    let path = format!("{}:{}", programs.path("").display(), std::env::var("PATH").unwrap());
    for name in ["a.mp4", "a.webm"] {
        folder.write(name, "earlier");
        let mut command = folder.command(&format!("animate {JOB} --size 200 -o {name}"));
        let said = errors(&command.env("PATH", &path).output().unwrap());
        assert!(said.contains("lacks frames") && folder.read(name) == b"earlier", "{said}");
    }
}

#[test]
fn a_rate_that_browsers_would_not_keep_to_is_refused() {
    let folder = Folder::new();
    assert!(
        folder.fail(&format!("animate {JOB} --size 8 --fps 100 -o a.apng"), 1).contains(".webm")
    );
    folder.run(&format!("animate {JOB} --size 8 --fps 90 -o a.apng"));
}

#[test]
fn numbered_frames_go_on_where_they_stopped_and_are_joined() {
    let folder = Folder::new();
    let kept = |job: &str| folder.json(&format!("animate {job} --size 48 -o f/"))["kept"].take();
    assert_eq!(kept(&format!("{JOB} --shard 1/2")), 0);
    assert!(folder.fail("merge f -o a.apng", 1).contains("3 of the 6 frames are missing"));
    folder.write("f/0002.png", &folder.read("f/0002.png")[..200]);
    assert_eq!((kept(JOB), kept(JOB)), (2.into(), 6.into()));
    let whole = folder.read("f/0004.png");
    let mut flipped = whole.clone();
    flipped[whole.len() / 2] ^= 1;
    for damaged in [flipped, whole[..30].to_vec(), vec![0; whole.len()], Vec::new()] {
        folder.write("f/0004.png", damaged);
        assert!(kept(JOB) == 5 && folder.read("f/0004.png") == whole);
    }

    folder.run("merge f -o joined.apng");
    folder.run(&format!("animate {JOB} --size 48 -o whole.apng"));
    assert!(folder.read("joined.apng") == folder.read("whole.apng"));

    assert_eq!(kept(&format!("{JOB} --exposure 1 --shard 2/6")), 0);
    assert!(folder.fail("merge f -o a.apng", 1).contains("different animations"));

    let shorter = folder.run(&format!("animate {} --size 48 -o f/", JOB.replace("6", "4")));
    assert!(errors(&shorter).contains("0005.png are left over"), "{}", errors(&shorter));
}
