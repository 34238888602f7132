//! Drafts on file systems that refuse things, and beside other runs' files.

use super::disk::Call;
use super::*;
use std::cell::RefCell;
use std::ffi::OsString;
use tempfile::TempDir;

/// A disk that runs a hook before each call, and fails the call if the hook fails.
struct Hooked<F>(F);

impl<F: Fn(Call) -> io::Result<()>> Disk for Hooked<F> {
    fn permit(&self, call: Call) -> io::Result<()> {
        self.0(call)
    }
}

fn refusing(calls: &[Call]) -> impl Disk {
    Hooked(|call| if calls.contains(&call) { Err(io::Error::other("refused")) } else { Ok(()) })
}

/// A folder with a `fern.png` that holds "old".
fn folder() -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let target = fs::canonicalize(folder.path()).unwrap().join("fern.png");
    fs::write(&target, "old").unwrap();
    (folder, target)
}

fn names(folder: &TempDir) -> Vec<OsString> {
    let entries = folder.path().read_dir().unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name()).collect();
    names.sort();
    names
}

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(path).unwrap()
}

fn written(target: &Path, disk: &impl Disk) -> Draft {
    let draft = Draft::open(target, disk).unwrap();
    draft.write_all(b"new").unwrap();
    draft
}

/// Leaves what a killed run would, and gives the draft's path.
fn killed(target: &Path, disk: &impl Disk) -> PathBuf {
    let (claim, _) = written(target, disk).rename.unwrap();
    claim.release(&refusing(&[Call::Truncate, Call::Remove])).0
}

/// Where the failed commit says that the file is.
fn kept(committed: Result<()>) -> PathBuf {
    let error = committed.unwrap_err();
    let Error::NotSaved { kept: Some(kept), .. } = &error else { panic!("{error}") };
    assert!(error.to_string().contains(&format!("kept as {}", kept.display())), "{error}");
    assert_eq!(read(kept), "new");
    kept.clone()
}

/// Makes renaming onto `target` fail for real.
fn obstruct(target: &Path) {
    fs::remove_file(target).ok();
    fs::create_dir(target).unwrap();
}

#[test]
fn a_dropped_draft_leaves_no_trace() {
    let (folder, target) = folder();
    drop(written(&target, &RealDisk));
    assert_eq!((names(&folder), read(&target)), (vec!["fern.png".into()], "old".into()));
}

#[test]
fn a_share_without_sync_permissions_or_locks_is_written_to() {
    let mut answers: Vec<fn() -> io::Error> = Vec::new();
    answers.push(|| ErrorKind::Unsupported.into());
    #[cfg(unix)]
    answers.extend::<[fn() -> io::Error; 4]>([
        || rustix::io::Errno::INVAL.into(),
        || rustix::io::Errno::NOSYS.into(),
        || rustix::io::Errno::NOTSUP.into(),
        || rustix::io::Errno::NOTTY.into(),
    ]);
    for answer in answers {
        let share = Hooked(|call| match call {
            Call::Sync | Call::Lock => Err(answer()),
            Call::SetPermissions => Err(ErrorKind::PermissionDenied.into()),
            _ => Ok(()),
        });
        let (folder, target) = folder();
        written(&target, &share).commit_on(&share).unwrap();
        assert_eq!((names(&folder), read(&target)), (vec!["fern.png".into()], "new".into()));
    }
}

#[test]
fn a_failed_sync_or_rename_keeps_both_files_and_overwrites_nothing() {
    for calls in [&[Call::Sync][..], &[Call::Rename], &[Call::Sync, Call::Link]] {
        let (folder, target) = folder();
        fs::write(target.with_file_name("fern.kept.png"), "mine").unwrap();
        let committed = written(&target, &RealDisk).commit_on(&refusing(calls));
        let message = committed.as_ref().unwrap_err().to_string();
        assert!(message.contains("refused"), "{message}");
        assert_eq!(message.contains("may be damaged"), calls.contains(&Call::Sync));
        assert_eq!(kept(committed), target.with_file_name("fern.kept-2.png"));
        assert_eq!([read(&target), read(target.with_file_name("fern.kept.png"))], ["old", "mine"]);
        assert_eq!(names(&folder), ["fern.kept-2.png", "fern.kept.png", "fern.png"]);
    }
}

#[test]
fn a_file_that_cannot_be_renamed_at_all_outlasts_later_runs() {
    for also in [Call::Remove, Call::Truncate] {
        let (_folder, target) = folder();
        let calls = [Call::Rename, Call::Link, also];
        let kept = kept(written(&target, &RealDisk).commit_on(&refusing(&calls)));
        assert_eq!(kept.extension().unwrap(), "part");
        save_file(&target, "later").unwrap();
        assert_eq!(read(kept), "new");
    }
}

#[test]
fn a_file_that_cannot_be_protected_comes_with_a_warning() {
    let (_folder, target) = folder();
    let dead = refusing(&[Call::Rename, Call::Link, Call::Remove, Call::Truncate]);
    let committed = written(&target, &RealDisk).commit_on(&dead);
    assert!(committed.as_ref().unwrap_err().to_string().contains("move the new file"));
    kept(committed);
}

#[cfg(unix)]
#[test]
fn a_draft_that_was_removed_is_not_said_to_be_kept() {
    let (folder, target) = folder();
    let draft = written(&target, &RealDisk);
    folder.close().unwrap();
    assert!(matches!(draft.commit(), Err(Error::NotSaved { kept: None, .. })));
}

#[test]
fn every_draft_is_committed_and_every_failure_reported() {
    let (folder, _) = folder();
    let targets = ["a.png", "b.exr", ".c.npy"].map(|name| folder.path().join(name));
    let drafts = targets.each_ref().map(|target| written(target, &RealDisk));
    obstruct(&targets[0]);
    obstruct(&targets[2]);
    let error = Draft::commit_all(drafts).unwrap_err();
    assert!(matches!(&error, Error::NotSaved { others, .. } if others.len() == 1));
    assert_eq!(read(&targets[1]), "new");
    for name in ["a.kept.png", "c.kept.npy"] {
        assert!(error.to_string().contains(name), "{error}");
        assert_eq!(read(folder.path().join(name)), "new");
    }
}

#[test]
fn only_the_targets_own_stale_drafts_are_cleared_whatever_its_name() {
    let mut targets: Vec<OsString> = vec!["a.png".into(), "a.png.png".into(), "a".into()];
    targets.extend(["1", "2"].map(|end| format!("{}{end}.png", "é".repeat(125)).into()));
    #[cfg(target_os = "linux")]
    targets.extend(
        [b"\xfe.png", b"\xff.png"]
            .map(|name| <OsString as std::os::unix::ffi::OsStringExt>::from_vec(name.to_vec())),
    );
    let (folder, _) = folder();
    let targets: Vec<_> = targets.iter().map(|name| folder.path().join(name)).collect();
    let stale: Vec<_> = targets.iter().map(|target| killed(target, &RealDisk)).collect();
    for (index, target) in targets.iter().enumerate() {
        assert!(stale[index..].iter().all(|draft| draft.exists()), "before {target:?}");
        let kept = kept(written(target, &RealDisk).commit_on(&refusing(&[Call::Sync])));
        assert_eq!(kept.extension().filter(|&end| end != "kept"), target.extension());
        assert!(!stale[index].exists(), "{target:?}");
    }
    assert_eq!(names(&folder).len(), 1 + targets.len());
}

#[test]
fn a_users_file_stays_even_under_a_drafts_name() {
    let (folder, target) = folder();
    let (alone, paired) = (killed(&target, &refusing(&[Call::Lock])), killed(&target, &RealDisk));
    fs::remove_file(alone.with_extension("lock")).unwrap();
    let lock = paired.with_extension("lock");
    fs::write(&lock, read(&lock).to_uppercase()).unwrap();
    fs::write(target.with_extension("png.part"), "a download").unwrap();
    let before = names(&folder);
    save_file(&target, "later").unwrap();
    assert_eq!(names(&folder), before);
}

#[test]
fn nothing_is_cleared_if_either_run_has_no_locks() {
    let (_folder, target) = folder();
    let lockless = refusing(&[Call::Lock]);
    let stale = killed(&target, &RealDisk);
    let live = written(&target, &lockless);
    assert!(stale.exists());
    save_file(&target, "later").unwrap();
    assert!(!stale.exists());
    live.commit().unwrap();
    assert_eq!(read(&target), "new");
}

#[test]
fn another_run_may_start_between_any_two_calls() {
    let (folder, target) = folder();
    let calls = RefCell::new(Vec::new());
    let crowded = Hooked(|call| {
        calls.borrow_mut().push(call);
        save_file(&target, "rival").map_err(io::Error::other)
    });
    written(&target, &crowded).commit_on(&crowded).unwrap();
    assert_eq!((names(&folder), read(&target)), (vec!["fern.png".into()], "new".into()));
    assert!(
        [Call::Lock, Call::Sync, Call::Rename].iter().all(|call| calls.borrow().contains(call))
    );
}

#[test]
fn a_run_that_finishes_while_another_checks_it_keeps_its_file() {
    let (_folder, target) = folder();
    let (first, place) = (RefCell::new(Some(written(&target, &RealDisk))), RefCell::new(None));
    let checking = Hooked(|_| {
        if let Some(draft) = first.take() {
            let stuck = refusing(&[Call::Rename, Call::Link, Call::Truncate]);
            place.replace(Some(kept(draft.commit_on(&stuck))));
        }
        Ok(())
    });
    drop(written(&target, &checking));
    assert_eq!(read(place.take().unwrap()), "new");
}
