//! From files and text to a [`Spec`], and from a [`Spec`] back to the places in its file.

use std::io::Read;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use super::deserializer::deserialize;
use super::document::{Data, Document, Node, Origin, Override};
use super::tables::{Source, Spec};
use crate::error::{Error, Result};
use crate::import::{self, read_text};

/// What messages call a problem that has no file.
const UNNAMED: &str = "the problem";

/// Parses TOML or JSON. Paths in it are relative to the current directory.
impl FromStr for Spec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::from_document(Document::parse(text, UNNAMED)?, Path::new(""), &[])
    }
}

impl Spec {
    /// Reads a problem file in TOML or JSON. Paths in it stay relative to the file.
    ///
    /// This refuses unknown keys and values of the wrong type. All else is checked by
    /// [`Problem::new`](crate::Problem::new).
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_file_with(path.as_ref(), &[])
    }

    pub(crate) fn from_file_with(path: &Path, overrides: &[Override]) -> Result<Self> {
        Self::from_document(open(path)?, folder(path), overrides)
    }

    /// Reads a problem file, or else starts from the name of a geometry file.
    pub(crate) fn from_geometry_file(path: &Path, overrides: &[Override]) -> Result<Self> {
        if let Some(document) = open_if_problem(path)? {
            return Self::from_document(document, folder(path), overrides);
        }
        let source = path.display().to_string();
        let node = |data| Node { origin: Origin::File, data };
        let table = |key: &str, entry| node(Data::Table(vec![(key.into(), entry)]));
        let root = table("geometry", table("file", node(Data::Text(source.clone()))));
        Self::from_document(Document { source, root }, Path::new(""), overrides)
    }

    pub(crate) fn from_reader(reader: &mut dyn Read, overrides: &[Override]) -> Result<Self> {
        let text = import::read_stream(reader).map_err(|error| error.within(UNNAMED))?;
        Self::from_document(Document::parse(&text, UNNAMED)?, Path::new(""), overrides)
    }

    fn from_document(
        mut document: Document,
        folder: &Path,
        overrides: &[Override],
    ) -> Result<Self> {
        for change in overrides {
            change.apply(&mut document.root).map_err(|error| error.within(&document.source))?;
        }
        let spec = deserialize(&document.entry())?;
        Ok(Self {
            source: Source { folder: folder.into(), written: Some(Arc::new(document)) },
            ..spec
        })
    }

    /// Returns the present values as a document. Those that are still as in the file have their lines.
    pub(crate) fn document(&self) -> Result<Document> {
        let written = self.source.written.as_deref();
        let source = written.map_or(UNNAMED, |written| &written.source);
        let text =
            serde_json::to_string(self).map_err(|e| Error::input(e.to_string()).within(source))?;
        let mut document = Document::parse(&text, source)?;
        document.locate(written);
        Ok(document)
    }
}

/// Reads only the `[geometry]` of a problem file, and returns it with the whole document. Returns
/// None if the file is no problem.
pub(crate) fn geometry_only(path: &Path) -> Result<Option<(Spec, Document)>> {
    let Some(document) = open_if_problem(path)? else { return Ok(None) };
    let mut emptied = document.clone();
    if let Data::Table(sections) = &mut emptied.root.data {
        let others = sections.iter_mut().filter(|(name, _)| !name.eq_ignore_ascii_case("geometry"));
        others.for_each(|(_, node)| node.data = Data::Table(Vec::new()));
    }
    Ok(Some((Spec::from_document(emptied, folder(path), &[])?, document)))
}

fn open(path: &Path) -> Result<Document> {
    let document =
        read_text(path).and_then(|text| Document::parse(&text, &path.display().to_string()));
    let error = match document {
        Ok(document) if document.entry().find("geometry").is_none() && !ends_in(path, "toml") => {
            Error::input("the file has no [geometry]").within(path.display())
        }
        Err(error) if !ends_in(path, "toml") && !ends_in(path, "json") && path.is_file() => {
            import::refuse_foreign(path)?;
            error
        }
        document => return document,
    };
    Err(error.help(
        "a problem file is TOML or JSON, and names its geometry file under [geometry]; to solve a \
         geometry file itself, add --material, --support and --pressure, or see `splate init`",
    ))
}

/// Opens a file if it holds a problem. JSON may hold patches instead.
fn open_if_problem(path: &Path) -> Result<Option<Document>> {
    match ends_in(path, "toml") {
        true => open(path).map(Some),
        false => Ok(ends_in(path, "json").then(|| open(path).ok()).flatten()),
    }
}

fn ends_in(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(ending))
}

fn folder(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}
