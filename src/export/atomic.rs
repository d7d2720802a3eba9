//! Writes files so that a failure, an interruption or a full disk leaves earlier ones whole.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use tempfile::{Builder, TempPath};

use crate::error::{Error, Result};

/// Puts `files`, each a plain name and its bytes, into the folder `dir`, which is made if need be.
///
/// All are on the disk under other names before the first is renamed into place.
pub(crate) fn write_all(dir: &Path, files: &[(impl AsRef<Path>, impl AsRef<[u8]>)]) -> Result<()> {
    replace_all(dir, files, &[])
}

/// Does [`write_all`], and removes the `stale` files of the folder once the new ones are on the disk.
pub(crate) fn replace_all(
    dir: &Path,
    files: &[(impl AsRef<Path>, impl AsRef<[u8]>)],
    stale: &[String],
) -> Result<()> {
    fs::create_dir_all(dir).map_err(|cause| failed("folder", dir, cause))?;
    let mut staged = Vec::new();
    for (name, bytes) in files {
        let name = name.as_ref();
        if name.file_name() != Some(name.as_os_str()) {
            return Err(Error::output(format!("{name:?} is not a plain file name")));
        }
        let target = dir.join(name);
        let file = stage(dir, &target, bytes.as_ref());
        staged.push((file.map_err(|cause| failed("file", &target, cause))?, target));
    }
    // These go first: where letter case does not count, a stale name may be that of a new file.
    for path in stale.iter().map(|name| dir.join(name)).filter(|path| path.is_file()) {
        fs::remove_file(&path).map_err(|cause| {
            Error::output(format!("the earlier file cannot be removed: {cause}"))
                .within(path.display())
        })?;
    }
    for (file, target) in staged {
        file.persist(&target).map_err(|cause| failed("file", &target, cause.error))?;
    }
    Ok(())
}

/// Tries whether a file could be written, and leaves nothing behind. A missing folder is no fault.
pub(crate) fn check_writable(file: &Path) -> Result<()> {
    let mut folders = file.ancestors().skip(1);
    let nearest = folders.find(|folder| folder.exists()).unwrap_or(Path::new("."));
    stage(nearest, file, &[]).map(drop).map_err(|cause| failed("file", file, cause))
}

fn failed(what: &str, path: &Path, cause: io::Error) -> Error {
    let is_too_large = cause.kind() == io::ErrorKind::FileTooLarge;
    let error =
        Error::output(format!("the {what} cannot be written: {cause}")).within(path.display());
    if is_too_large {
        error.help("raise the limit on the size of files (ulimit -f)")
    } else {
        error
    }
}

/// Returns a hidden file in `dir`, ready to replace `target`. It is removed when dropped.
fn stage(dir: &Path, target: &Path, bytes: &[u8]) -> io::Result<TempPath> {
    let earlier = fs::metadata(target).ok();
    // Found now, since the rename would fail after others had succeeded.
    if earlier.as_ref().is_some_and(fs::Metadata::is_dir) {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    // Made like any other file: a temporary one would be private to its owner.
    let create = |path: &Path| fs::File::create_new(path);
    let (mut file, path) = Builder::new().prefix(".splate-").make_in(dir, create)?.into_parts();
    if let Some(earlier) = earlier {
        file.set_permissions(earlier.permissions())?;
    }
    file.write_all(bytes)?;
    file.sync_all()?;
    Ok(path)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::ErrorKind;

    #[test]
    fn files_are_made_and_replaced_with_the_usual_permissions() {
        let root = tempfile::tempdir().unwrap();
        let dir = root.path().join("Décke 1/out");
        write_all(&dir, &[("a", "first"), ("b", "kept")]).unwrap();
        write_all(&dir, &[("a", "2nd")]).unwrap();
        assert_eq!(fs::read_to_string(dir.join("a")).unwrap(), "2nd");
        assert_eq!(fs::read_to_string(dir.join("b")).unwrap(), "kept");
        assert_eq!(fs::read_dir(&dir).unwrap().count(), 2);

        fs::write(dir.join("plain"), "").unwrap();
        let permissions = |name| fs::metadata(dir.join(name)).unwrap().permissions();
        assert_eq!(permissions("b"), permissions("plain"));
    }

    #[test]
    fn one_failure_leaves_every_earlier_file_whole() {
        let root = tempfile::tempdir().unwrap();
        let dir = root.path().join("out");
        write_all(&dir, &[("a", "earlier")]).unwrap();
        fs::create_dir(dir.join("folder")).unwrap();
        for bad in ["folder", "../outside", "folder/inside", ""] {
            let error = write_all(&dir, &[("a", "later"), (bad, "")]).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Output);
            assert!(error.to_string().contains(bad));
            assert_eq!(fs::read_to_string(dir.join("a")).unwrap(), "earlier");
            assert_eq!(fs::read_dir(&dir).unwrap().count(), 2);
        }
    }
}
