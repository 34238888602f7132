//! No files depend on one another in a circle.
//!
//! A file depends on another if, outside its tests, it names an item that the other defines. Imports
//! and re-exports are followed to the definition. A call to a method names no item.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::read_to_string;
use std::path::Path;

/// A path such as `super::device::Gpu`, as its names.
type Names = Vec<String>;
/// Each module under its path from the crate's root.
type Modules = BTreeMap<Names, Module>;

#[derive(Default)]
struct Module {
    file: String,
    defined: BTreeSet<String>,
    imported: Vec<Names>,
    /// Every path in the code, other than in re-exports.
    named: BTreeSet<Names>,
}

/// Leaves out comments, and each item or statement that is only for tests.
fn code_of(text: &str) -> String {
    let indent = |line: &str| line.find(|c| c != ' ').unwrap_or(usize::MAX);
    let (mut lines, mut code) = (text.lines().peekable(), String::new());
    while let Some(line) = lines.next() {
        if ["#[cfg(test)]", "#[test]"].contains(&line.trim()) {
            lines.next();
            while lines.next_if(|next| indent(next) > indent(line)).is_some() {}
        } else {
            code.extend([line.split("//").next().unwrap(), "\n"]);
        }
    }
    code
}

/// The paths in `code`, with groups such as `a::{b, c}` spelled out. A lone name is a path too.
fn paths_in(mut code: &str) -> Vec<Names> {
    let (mut paths, mut groups, mut path) = (Vec::new(), Vec::<Names>::new(), Names::new());
    while let Some(first) = code.chars().next() {
        let word = code.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(code.len());
        let sign = ["::{", "::", ".."].into_iter().find(|sign| code.starts_with(sign));
        let token;
        (token, code) = code.split_at(sign.map_or(word.max(first.len_utf8()), str::len));
        match token {
            "::" | "self" => {}
            "::{" => groups.push(path.clone()),
            _ if word > 0 || token == "*" => path.push(token.to_owned()),
            _ => {
                paths.push(path);
                groups.pop_if(|_| token == "}");
                path = groups.last().cloned().unwrap_or_default();
                // What follows a dot is a field or a method, so it must match no item.
                path.extend((token == ".").then(|| token.to_owned()));
            }
        }
    }
    paths
}

/// Reads the module at `path`, and those that it declares.
fn read_module(modules: &mut Modules, path: Names) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let stem = if path.is_empty() { "lib".to_owned() } else { path.join("/") };
    let file = format!("{stem}.rs");
    let file = if root.join(&file).exists() { file } else { format!("{stem}/mod.rs") };
    let code = code_of(&read_to_string(root.join(&file)).unwrap());
    let mut module = Module { file, ..Module::default() };
    let mut lines = code.split_inclusive('\n');
    while let Some(line) = lines.next() {
        let mut text = line.to_owned();
        let mut words = line.split([' ', '(', ')', '<', ':', ';']).filter(|word| !word.is_empty());
        let kinds = ["mod", "use", "fn", "struct", "enum", "trait", "type", "const", "static"];
        let kind = words.find(|word| kinds.contains(word)).filter(|_| !line.starts_with(' '));
        match (kind, words.find(|&word| word != "fn")) {
            (Some("mod"), Some(name)) if line.contains(';') => {
                read_module(modules, [&path[..], &[name.to_owned()]].concat());
                continue;
            }
            (Some("use"), _) => {
                while !text.contains(';') {
                    text += lines.next().unwrap();
                }
                module.imported.extend(paths_in(&text).into_iter().filter(|path| path.len() > 1));
                if line.starts_with("pub") {
                    continue;
                }
            }
            (Some(_), Some(name)) => _ = module.defined.insert(name.to_owned()),
            _ => {}
        }
        module.named.extend(paths_in(&text));
    }
    modules.insert(path, module);
}

/// The file that defines the item which `path` means in the module `at`, if it is in this crate.
fn home<'a>(modules: &'a Modules, at: &[String], path: &[String]) -> Option<&'a str> {
    let (module, (name, rest)) = (modules.get(at)?, path.split_first()?);
    let child = [at, &path[..1]].concat();
    match name.as_str() {
        "crate" => home(modules, &[], rest),
        "super" => home(modules, at.split_last()?.1, rest),
        _ if !rest.is_empty() && modules.contains_key(&child) => home(modules, &child, rest),
        _ if module.defined.contains(name) => Some(&module.file),
        _ => module.imported.iter().find_map(|import| {
            let (last, from) = import.split_last()?;
            let is_ours = ["crate", "super"].contains(&&*from[0])
                || modules.contains_key(&[at, &from[..1]].concat());
            let may_give_name = last == name || last == "*" && !modules.contains_key(&child);
            (is_ours && may_give_name).then(|| home(modules, at, &[from, path].concat()))?
        }),
    }
}

#[test]
fn no_files_depend_on_one_another_in_a_circle() {
    let mut modules = Modules::new();
    read_module(&mut modules, Names::new());
    let mut needs: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for (at, Module { file, named, .. }) in &modules {
        let homes = named.iter().filter_map(|path| home(&modules, at, path));
        needs.insert(file, homes.filter(|home| home != file).collect());
    }
    // Removes files that need none of those left. Any that remain lead into a circle.
    let next = |needs: &BTreeMap<&str, BTreeSet<&str>>, file: &str| {
        needs[file].iter().find(|need| needs.contains_key(*need)).map(|need| need.to_string())
    };
    while let Some(&file) = needs.keys().find(|file| next(&needs, file).is_none()) {
        needs.remove(file);
    }
    let mut trail = Vec::from_iter(needs.keys().next().map(|file| file.to_string()));
    while let Some(file) = trail.last().and_then(|file| next(&needs, file)) {
        if let Some(start) = trail.iter().position(|each| *each == file) {
            panic!("a circle of files: {} -> {file}", trail[start..].join(" -> "));
        }
        trail.push(file);
    }
}
