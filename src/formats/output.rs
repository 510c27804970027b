//! Files that are written: checked before the work starts, and replaced in one step.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::model::text::is_unprintable;
use crate::model::{Error, Result, ensure};

/// A path that could be written when it was claimed.
pub struct OutputFile {
    /// As the user gave it.
    pub path: PathBuf,
    /// With links followed.
    target: PathBuf,
}

/// The files of one command, so that no output lands on an input or on another output.
#[derive(Default)]
pub struct Claims {
    inputs: Vec<PathBuf>,
    outputs: Vec<PathBuf>,
}

fn cannot_write(path: &Path, error: &io::Error) -> Error {
    // The error's own text would name the temporary file.
    Error::Input(format!("cannot write `{}`: {}", path.display(), error.kind()))
}

/// Like `/dev/null` or a pipe: it must be written to, not replaced.
fn is_special(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
}

impl Claims {
    pub fn add_input(&mut self, path: &Path) {
        self.inputs.extend(fs::canonicalize(path));
    }

    pub fn claim(&mut self, path: &Path) -> Result<OutputFile> {
        let shown = path.display();
        if is_special(path) {
            return Ok(OutputFile { path: path.into(), target: path.into() });
        }
        let names_folder =
            path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator);
        let name = path.file_name().filter(|_| !names_folder);
        let name = name.ok_or_else(|| {
            Error::Input(format!("cannot write `{shown}`: it is a folder; name a file"))
        })?;
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        ensure!(
            folder.is_dir(),
            "cannot write `{shown}`: there is no folder `{}`; create it first",
            folder.display()
        );
        let target = fs::canonicalize(path).or_else(|_| Ok(fs::canonicalize(folder)?.join(name)));
        let target = target.map_err(|error| cannot_write(path, &error))?;
        ensure!(
            !self.inputs.contains(&target),
            "`{shown}` is an input, and would be overwritten; choose another name"
        );
        ensure!(
            !self.outputs.contains(&target),
            "`{shown}` is named for two outputs; give each its own file"
        );
        match fs::metadata(&target) {
            Ok(metadata) => ensure!(
                !metadata.permissions().readonly(),
                "cannot write `{shown}`: it is read-only"
            ),
            Err(error) if error.kind() != io::ErrorKind::NotFound => {
                return Err(cannot_write(path, &error));
            }
            Err(_) => {}
        }
        self.outputs.push(target.clone());
        let file = OutputFile { path: path.into(), target };
        file.temporary().map_err(|error| cannot_write(path, &error))?;
        Ok(file)
    }
}

impl OutputFile {
    fn temporary(&self) -> io::Result<tempfile::NamedTempFile> {
        let mut builder = tempfile::Builder::new();
        // The usual mode for a new file, less the umask.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        builder.tempfile_in(self.target.parent().unwrap_or(Path::new(".")))
    }

    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        let replace = || {
            let mut file = self.temporary()?;
            if let Ok(old) = fs::metadata(&self.target) {
                file.as_file().set_permissions(old.permissions())?;
            }
            file.write_all(bytes)?;
            file.as_file().sync_all()?;
            file.persist(&self.target).map(drop).map_err(|failure| failure.error)
        };
        match if is_special(&self.target) { fs::write(&self.target, bytes) } else { replace() } {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(cannot_write(&self.path, &error))
            }
            _ => Ok(()),
        }
    }
}

/// A value as JSON that is safe to show in a terminal.
pub fn json(value: &impl Serialize, pretty: bool) -> String {
    let text =
        if pretty { serde_json::to_string_pretty(value) } else { serde_json::to_string(value) };
    let text = text.expect("every key is a string, and no serialiser here fails");
    if !text.contains(is_unprintable) {
        return text;
    }
    text.chars()
        .map(|c| if is_unprintable(c) { format!("\\u{:04x}", c as u32) } else { c.to_string() })
        .collect()
}
