//! No module imports one of a higher layer, and none of the same layer imports another in a cycle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// The library's modules, lowest first. `docs/architecture.md` says what each is for.
const LAYERS: &[&str] = &[
    "error warning wording random persist",
    "kernels",
    "estimator",
    "metrics preprocessing model_selection",
    "linear neighbors svm tree ensemble cluster neural",
    "auto inspection games",
    "engines",
    "registry",
    "table datasets",
    "pipeline",
    "plot report onnx",
    "host",
    "dialogue",
    "activities",
    "commands",
    "serve mcp",
    "cli",
    "bridge",
];

type Imports = BTreeMap<String, BTreeSet<String>>;

/// The first name of each path that follows `root` in the code, also inside braces.
fn names_after(root: &str, code: &str) -> Vec<String> {
    let name = |path: &str| {
        path.trim_start().chars().take_while(|&it| it.is_alphanumeric() || it == '_').collect()
    };
    let mut names = Vec::new();
    for path in code.split(root).skip(1) {
        let mut depth = 0;
        names.push(name(path));
        for (at, character) in path.char_indices() {
            depth += i32::from(character == '{') - i32::from(character == '}');
            match (depth, character) {
                (..=0, _) => break,
                (1, '{' | ',') => names.push(name(&path[at + 1..])),
                _ => {}
            }
        }
    }
    names
}

/// The code of a file or a folder, without its comments and unit tests.
fn code(path: &Path) -> String {
    if path.is_dir() {
        return fs::read_dir(path).unwrap().map(|entry| code(&entry.unwrap().path())).collect();
    } else if path.extension().is_none_or(|it| it != "rs") || path.ends_with("tests.rs") {
        return String::new();
    }
    let text = fs::read_to_string(path).unwrap().replace('\r', "");
    let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
    lines.filter(|line| !line.trim_start().starts_with("//")).flat_map(|it| [it, "\n"]).collect()
}

fn source() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/src"))
}

/// What each module imports of the others. A type that `lib.rs` re-exports counts as its module.
fn imports() -> Imports {
    let library = code(&source().join("lib.rs"));
    let home = |name: String| {
        let mut exports = library.split("\npub use ").skip(1);
        let module = exports.find_map(|export| {
            let (module, names) = export.split(';').next()?.split_once("::")?;
            names.split(|it: char| !it.is_alphanumeric()).any(|it| it == name).then_some(module)
        });
        module.filter(|_| name.starts_with(char::is_uppercase)).map_or(name.clone(), str::to_owned)
    };
    let mut imports = Imports::new();
    for path in fs::read_dir(source()).unwrap().map(|entry| entry.unwrap().path()) {
        let (module, code) = (path.file_stem().unwrap().to_str().unwrap(), code(&path));
        // `$crate` in a macro is resolved where the macro is used.
        let code = code.replace("$crate::", "");
        let names = ["crate::", "mlshop::"].into_iter().flat_map(|root| names_after(root, &code));
        let others = names.map(home).filter(|name| name != module && layer(name).is_some());
        imports.insert(module.into(), others.collect());
    }
    imports.retain(|module, _| !["lib", "bin"].contains(&module.as_str()));
    imports
}

fn layer(module: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| layer.split(' ').any(|name| name == module))
}

#[test]
fn paths_are_found_inside_braces() {
    let names = names_after("crate::", "use crate::{Error, cli::{a, b}, plot}; crate::svm::Svc");
    assert_eq!(names, ["", "Error", "cli", "plot", "svm"]);
    assert!(imports()["commands"].contains("pipeline") && imports()["svm"].contains("error"));
}

#[test]
fn no_module_imports_a_higher_layer() {
    let mut faults = Vec::new();
    for (module, imports) in imports() {
        let own = layer(&module).unwrap_or_else(|| panic!("give `{module}` a place in LAYERS"));
        let higher = imports.iter().filter(|import| layer(import) > Some(own));
        faults.extend(higher.map(|import| format!("{module} imports {import}")));
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn imports_form_no_cycle() {
    let mut left = imports();
    let is_leaf =
        |left: &Imports, module: &String| left[module].iter().all(|it| !left.contains_key(it));
    while let Some(leaf) = left.keys().find(|module| is_leaf(&left, module)).cloned() {
        left.remove(&leaf);
    }
    assert!(left.is_empty(), "these are in a cycle, or import one: {:?}", left.keys());
}

#[test]
fn activities_import_only_public_modules_and_not_the_recorded_figures() {
    let library = code(&source().join("lib.rs"));
    let is_private = |name: &&String| library.contains(&format!("\nmod {name};"));
    for path in fs::read_dir(source().join("activities")).unwrap().map(|it| it.unwrap().path()) {
        let code = code(&path);
        assert!(!code.contains("figures.csv"), "{}", path.display());
        if !path.ends_with("mod.rs") && !path.ends_with("activity.rs") {
            let names = [names_after("mlshop::", &code), names_after("crate::", &code)].concat();
            assert_eq!(names.iter().find(is_private), None, "{}", path.display());
        }
    }
}
