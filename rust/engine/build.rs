//! Fingerprints the source of everything that a snapshot holds or depends on, so that a snapshot is only ever read
//! by the code that wrote it.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::{fs, io};

const CRATES: [&str; 9] =
    ["units", "fix", "session", "market", "traders", "venues", "exchange", "journal", "engine"];

fn main() -> io::Result<()> {
    let mut hasher = DefaultHasher::new();
    for name in CRATES {
        println!("cargo::rerun-if-changed=../{name}/src");
        hash_tree(&Path::new("..").join(name).join("src"), &mut hasher)?;
    }
    println!("cargo::rustc-env=XCHG_BUILD={}", hasher.finish() as u32);
    Ok(())
}

fn hash_tree(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if !path.is_dir() {
        return fs::read(path).map(|bytes| bytes.hash(hasher));
    }
    let mut children = fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    children.sort();
    children.iter().try_for_each(|child| hash_tree(child, hasher))
}
