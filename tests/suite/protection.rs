//! The files that a command will not replace.

use crate::support::Folder;

const SMALL: &str = "--size 24 --points 2e4 --backend cpu";
const PACK: &str =
    "one {\n.5 0 0 .5 0 0 .5\n.5 0 0 .5 1 1 .5\n}\ntwo {\n.4 0 0 .4 0 0 .5\n.4 0 0 .4 1 0 .5\n}\n";

/// The command must leave the folder as it is, and then replace `file` once it has `--overwrite`.
#[track_caller]
fn assert_protected(folder: &Folder, file: &str, arguments: &str) {
    let (names, before) = (folder.names(), folder.read(file));
    let said = folder.fail(arguments, 2);
    assert!(said.contains("--overwrite"), "{said}");
    assert!(folder.names() == names && folder.read(file) == before, "{arguments}");
    folder.run(&format!("{arguments} --overwrite"));
    assert!(folder.read(file) != before, "{arguments}");
    folder.write(file, before);
}

#[test]
fn an_output_that_is_an_input_is_refused() {
    let folder = Folder::new();
    folder.write("pack.ifs", PACK);
    folder.write("noted.toml", "[polygon]\nn = 5 # as in the book\n");
    folder.run(&format!("render fern {SMALL} -o a.png --checkpoint totals.png"));
    folder.run("convert fern -o a.toml");
    folder.run(&format!("animate fern --frames 2 {SMALL} -o frames/"));
    for (file, arguments) in [
        ("pack.ifs", "convert pack.ifs -o pack.ifs".to_owned()),
        ("pack.ifs", "convert ./frames/../pack.ifs --entry 2 -o pack.ifs".to_owned()),
        ("noted.toml", "convert noted.toml -o noted.toml".to_owned()),
        ("a.png", format!("animate a.png --frames 2 {SMALL} -o a.png")),
        ("a.png", format!("animate fern --to a.png --frames 2 {SMALL} -o a.png")),
        ("a.png", format!("render tree --palette a.png {SMALL} -o a.png")),
        ("a.png", format!("render a.png --no-metadata {SMALL} -o a.png")),
        ("a.toml", format!("render a.toml {SMALL} --density a.toml")),
        ("a.toml", "random a.toml --seed 1 -o a.toml".to_owned()),
        ("totals.png", "merge totals.png -o totals.png".to_owned()),
        ("frames/0000.png", "merge frames -o frames/0000.png".to_owned()),
    ] {
        assert_protected(&folder, file, &arguments);
    }

    let mut piped = folder.command("convert - -o pack.ifs");
    let status = piped.stdin(std::fs::File::open(folder.path("pack.ifs")).unwrap()).status();
    assert!(status.unwrap().code() == Some(2) && folder.read("pack.ifs") == PACK.as_bytes());
}

#[test]
fn a_scene_may_be_edited_in_place() {
    let folder = Folder::new();
    folder.run("convert --polygon 5 --palette #f00,#00f -o a.toml");
    folder.run("convert a.toml --forbid 0 -o a.toml");
    folder.run(&format!("render a.toml {SMALL} -o a.png"));
    folder.run("render a.png --size 32 --backend cpu -o a.png");
    let scene = String::from_utf8(folder.run("convert a.png -o -").stdout).unwrap();
    assert!(scene.contains("forbid = [0]") && scene.contains("size = [32, 32]"), "{scene}");
}

#[cfg(unix)]
#[test]
fn links_are_followed() {
    use std::os::unix::fs::symlink;
    let folder = Folder::new();
    folder.write("pack.ifs", PACK);
    symlink("pack.ifs", folder.path("soft.ifs")).unwrap();
    std::fs::hard_link(folder.path("pack.ifs"), folder.path("hard.ifs")).unwrap();
    assert!(folder.fail("convert pack.ifs -o hard.ifs", 2).contains("the same file as"));
    assert_protected(&folder, "pack.ifs", "convert pack.ifs -o soft.ifs");

    symlink("later.png", folder.path("dangling.png")).unwrap();
    let render = format!("render fern {SMALL} -o dangling.png");
    assert!(folder.fail(&format!("{render} --density later.png"), 2).contains("two purposes"));
    folder.run(&render);
    assert!(folder.path("dangling.png").is_symlink() && folder.path("later.png").is_file());
    symlink("circle.png", folder.path("circle.png")).unwrap();
    assert!(folder.fail(&format!("render fern {SMALL} -o circle.png"), 1).contains("circle"));
}

#[test]
fn a_made_up_name_replaces_only_what_the_same_command_wrote() {
    for (file, command, other) in [
        ("c-2.toml", "random --kind polygon --count 2 -o c-%d.toml --seed 1", "--seed 5"),
        ("c-2.png", "random --kind polygon --count 2 -o c-%d.png --seed 1", "--seed 5"),
        ("c-2.jpg", "random --kind polygon --count 2 -o c-%d.jpg --seed 1", "--seed 5"),
        ("c-2.png", "render --all -o c-%d.png pack.ifs", "other.ifs"),
        ("c-2.jpg", "render --all -o c-%d.jpg pack.ifs", "other.ifs"),
        ("c-2.exr", "render --all -o c-%d.exr pack.ifs", "other.ifs"),
        ("0001.png", "animate fern --frames 2 -o ./", ""),
    ] {
        let folder = Folder::new();
        folder.write("pack.ifs", PACK);
        folder.write("other.ifs", PACK.replace(".4", ".3"));
        folder.write(file, "a stranger's");
        assert_protected(&folder, file, &format!("{command} {SMALL}"));

        std::fs::remove_file(folder.path(file)).unwrap();
        folder.run(&format!("{command} {SMALL}"));
        folder.run(&format!("{command} --size 30 --points 1e4 --backend cpu"));
        if !other.is_empty() {
            let kept = command.rsplitn(other.split(' ').count() + 1, ' ').last().unwrap();
            assert_protected(&folder, file, &format!("{kept} {other} {SMALL}"));
        }
    }
}

#[test]
fn a_picture_that_is_the_only_copy_of_its_scene_is_no_frame_and_no_entry() {
    let folder = Folder::new();
    folder.write("pack.ifs", PACK);
    folder.run(&format!("render --polygon 7 {SMALL} -o 0001.png"));
    assert_protected(&folder, "0001.png", &format!("animate fern --frames 2 {SMALL} -o ./"));
    assert_protected(&folder, "0001.png", &format!("render pack.ifs --all {SMALL} -o %04d.png"));
}
