//! A Vulkan driver that fails as real ones do.

use super::{Folder, is_installed};
use std::process::Command;

/// Builds `faulty.c` in `folder`, and gives the variables under which a program that is run there
/// finds it and lavapipe, and no other.
pub fn faulty_driver(
    folder: &Folder,
    good_frames: &'static str,
) -> Option<[(&'static str, &'static str); 4]> {
    if !cfg!(target_os = "linux") || !is_installed("cc") || super::backends().len() < 2 {
        return None;
    }
    folder.write("faulty.c", include_str!("faulty.c"));
    let mut compile = Command::new("cc");
    compile.args(["-shared", "-fPIC", "faulty.c", "-o", "faulty.so", "-ldl"]);
    assert!(compile.current_dir(folder.path("")).status().unwrap().success());
    for (name, library) in
        [("faulty.json", folder.path("faulty.so")), ("sound.json", "libvulkan_lvp.so".into())]
    {
        let driver = serde_json::json!({"library_path": library, "api_version": "1.3.0"});
        let manifest = serde_json::json!({"file_format_version": "1.0.0", "ICD": driver});
        folder.write(name, manifest.to_string());
    }
    Some([
        ("VK_ICD_FILENAMES", "./faulty.json:./sound.json"),
        ("WGPU_BACKEND", "vulkan"),
        ("NODEVICE_SELECT", "1"),
        ("GOOD_FRAMES", good_frames),
    ])
}
