//! The program's modules keep to the map in `docs/architecture.md`.

use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const ROOTS: [&str; 2] = ["lib", "main"];

/// The modules in the first column of the page's table of them, from top to bottom.
fn documented_order() -> Vec<String> {
    let page = fs::read_to_string(Path::new(ROOT).join("docs/architecture.md")).unwrap();
    let rows = page
        .lines()
        .skip_while(|line| !line.starts_with("| module"))
        .take_while(|line| line.starts_with('|'));
    let cells = rows.skip(2).map(|row| row.split('|').nth(1).unwrap());
    cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).map(String::from).collect()
}

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(folder) => folder.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.extension().is_some_and(|it| it == "rs").then(|| path.into())),
    }
}

/// The first name of each path from `crate::`, also within braces. Comments do not count.
fn imports(source: &str) -> BTreeSet<String> {
    let code: String = source.lines().map(|line| line.split("//").next().unwrap()).collect();
    let first_name =
        |path: &str| path.trim().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect();
    let mut names = BTreeSet::new();
    for path in code.split("crate::").skip(1) {
        names.insert(first_name(path));
        let mut depth = 0;
        for (at, c) in path.char_indices() {
            depth += i32::from(c == '{') - i32::from(c == '}');
            match (depth, c) {
                (..=0, _) => break,
                (1, '{' | ',') => _ = names.insert(first_name(&path[at + 1..])),
                _ => {}
            }
        }
    }
    names.retain(|name: &String| name.starts_with(char::is_lowercase));
    names
}

#[test]
fn imports_are_found_in_every_form() {
    let source =
        "use crate::{\n    a::{x, y},\n    b,\n    c::z,\n};\n// crate::no\nfn f() { crate::d::g(e, f) }";
    assert_eq!(Vec::from_iter(imports(source)), ["a", "b", "c", "d"]);
}

#[test]
fn a_module_imports_only_those_before_it() {
    let order = documented_order();
    let mut modules = BTreeSet::from(ROOTS.map(String::from));
    for entry in fs::read_dir(Path::new(ROOT).join("src")).unwrap() {
        let path = entry.unwrap().path();
        let module = path.file_stem().unwrap().to_str().unwrap();
        if sources(&path).is_empty() || !modules.insert(module.into()) {
            continue;
        }
        let rank = order.iter().position(|name| name == module);
        let allowed = &order[..=rank.unwrap_or_else(|| panic!("`{module}` is not in docs/architecture.md"))];
        for file in sources(&path) {
            for import in imports(&fs::read_to_string(&file).unwrap()) {
                assert!(
                    allowed.contains(&import),
                    "{} imports `{import}`, which is not above it",
                    file.display()
                );
            }
        }
    }
    assert!(order.iter().all(|name| modules.contains(name)), "{order:?} names a module that is gone");
}
