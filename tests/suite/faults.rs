//! The program on a machine that lets it down.
#![cfg(target_os = "linux")]

use crate::support::faulty::faulty_driver;
use crate::support::picture::Picture;
use crate::support::{Folder, PROGRAM, backends, errors};

#[test]
fn a_driver_that_kills_command_buffers_in_silence_changes_no_file() {
    for job in [
        "render star --points 2e7 --tile-cells 20000 --density out.npy -o out.png",
        "render flame-bloom --points 2e6 --density out.npy -o out.png",
        "render fern --points 2e7 --checkpoint out.totals --tile-cells 20000 -o out.png",
        "animate pentagon --frames 5 --points 3e6 -o out.apng",
    ] {
        let [undisturbed, disturbed] = ["1000000000", "15"].map(|odds| {
            let folder = Folder::new();
            let variables = faulty_driver(&folder, "0")?;
            let mut command = folder.command(&format!("{job} --size 100 --backend gpu"));
            let output = command.envs(variables).env("DROP_ONE_IN", odds).output().unwrap();
            let said = errors(&output);
            assert!(
                output.status.success() && said.contains("dropped") == (odds == "15"),
                "{said}"
            );
            let written = folder.names().into_iter().filter(|name| name.starts_with("out."));
            Some(written.map(|name| folder.read(&name)).collect::<Vec<_>>())
        });
        assert!(undisturbed == disturbed, "{job}");
    }
}

#[test]
fn under_a_limit_on_memory_it_makes_the_same_picture_or_says_why_not() {
    let (folder, mut successes) = (Folder::new(), 0);
    let mut cases =
        vec![("flame-bloom --size 3840x2160 --points 2e6 --backend cpu", [150, 250, 400, 600])];
    cases.extend(
        (backends().len() > 1)
            .then_some(("fern --size 3000 --points 2e7 --backend gpu", [300, 450, 600, 1000])),
    );
    let cases_count = cases.len();
    for (job, limits) in cases {
        let unlimited = folder.picture(&format!("render {job} --threads 2"));
        for megabytes in limits {
            let script =
                format!("ulimit -v {megabytes}000; exec \"$0\" render {job} --threads 2 -o a.png");
            let mut command = std::process::Command::new("sh");
            command
                .args(["-c", &script, PROGRAM])
                .env("LP_NUM_THREADS", "2")
                .current_dir(folder.path(""));
            let output = command.output().unwrap();
            let said = errors(&output);
            if output.status.success() {
                assert!(Picture::open(&folder.path("a.png")).largest_difference(&unlimited) <= 1.0);
                successes += 1;
            } else {
                assert!(
                    output.status.code() == Some(1) && said.contains("error: "),
                    "{job}: {output:?}"
                );
            }
        }
    }
    assert!(successes > cases_count);
}

#[test]
fn an_animation_passes_on_each_warning_once() {
    let output = Folder::new().run(
        "animate sweep-square --center 9,9 --to-zoom 1e12 --frames 4 --size 16 --points 1e5 \
         -o a.apng",
    );
    for warning in ["view is empty", "precision runs out"] {
        assert_eq!(errors(&output).matches(warning).count(), 1, "{}", errors(&output));
    }
}
