//! Real Rust code: that of this workspace and of its dependencies.

use std::error::Error;
use std::path::PathBuf;
use std::process::Command;

use cargo_metadata::{MetadataCommand, Package};

/// The packages for whose name and major version `wanted` holds, in a fixed order.
pub fn packages(wanted: impl Fn(&str, u64) -> bool) -> Result<Vec<Package>, Box<dyn Error>> {
    // Without a platform, Cargo would download the dependencies of all.
    let host = Command::new("rustc")
        .args(["--print", "host-tuple"])
        .output()?
        .stdout;
    let host = String::from_utf8(host)?.trim().to_owned();
    let mut packages = MetadataCommand::new()
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .other_options(["--filter-platform".to_owned(), host])
        .exec()?
        .packages;
    packages.retain(|package| wanted(&package.name, package.version.major));
    Ok(packages)
}

/// The files below `src` in each of those packages.
pub fn rust_files(wanted: impl Fn(&str, u64) -> bool) -> Result<Vec<PathBuf>, Box<dyn Error>> {
    let mut files = Vec::new();
    for package in packages(wanted)? {
        let folder = glob::Pattern::escape(package.manifest_path.with_file_name("src").as_str());
        for file in glob::glob(&format!("{folder}/**/*.rs"))? {
            files.push(file?);
        }
    }
    Ok(files)
}
