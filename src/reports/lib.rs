//! Reports and plots. The `mlshop` crate exports and introduces the public part, as `report` and
//! `plot`.

mod html;
pub mod plot;
mod preview;
mod scores;
mod table;
pub mod text;

use std::borrow::Cow;
use std::fmt::Display;

use mlshop_estimators::Result;
use mlshop_estimators::wording::{is_active, printable};
use ndarray::{ArrayBase, Data, Ix2};
use serde::{Serialize, Serializer};
use serde_json::{Map, Value};
pub use table::{Cell, Table};

use crate::plot::Picture;

/// A page for people, and the named values behind it for programs.
///
/// Text and HTML show the page, in the order in which it was built; only HTML shows pictures. JSON
/// holds the [fields](Report::field) and [figures](Report::figure).
#[derive(Clone, Debug)]
pub struct Report {
    title: String,
    blocks: Vec<Block>,
    fields: Map<String, Value>,
    figures: Map<String, Value>,
    context: Context,
}

/// How a result came about. Only the HTML shows it, as that is read apart from the command.
#[derive(Clone, Debug, Default)]
pub struct Context {
    /// Labelled facts, such as the file and the seed.
    pub facts: Vec<(&'static str, String)>,
    /// What may be wrong with the result.
    pub warnings: Vec<String>,
    /// What was guessed, left out or written.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug)]
enum Block {
    Heading(String),
    Paragraph(String),
    Finding(String),
    Verdict(String),
    Lines(Vec<String>),
    Facts(Vec<(String, String)>),
    Table(Table),
    Link { text: String, folder: String },
    Picture { name: String, picture: Box<Picture> },
}

impl Report {
    /// An empty page.
    pub fn new(title: impl Into<String>) -> Self {
        let (blocks, fields, figures, context) = Default::default();
        Self { title: title.into(), blocks, fields, figures, context }
    }

    /// Starts a section.
    pub fn heading(&mut self, text: impl Into<String>) -> &mut Self {
        self.push(Block::Heading(text.into()))
    }

    /// Adds prose, which each view wraps.
    pub fn paragraph(&mut self, text: impl Into<String>) -> &mut Self {
        self.push(Block::Paragraph(text.into()))
    }

    /// Opens the page with its result, in a sentence or two.
    #[doc(hidden)]
    pub fn finding(&mut self, text: impl Into<String>) -> &mut Self {
        self.blocks.insert(0, Block::Finding(text.into()));
        self
    }

    /// A paragraph that the page sets off, as the reader should act on it.
    #[doc(hidden)]
    pub fn verdict(&mut self, text: impl Into<String>) -> &mut Self {
        self.push(Block::Verdict(text.into()))
    }

    /// Adds text whose spaces and line breaks matter, such as a game board.
    pub fn preformatted(&mut self, text: impl AsRef<str>) -> &mut Self {
        self.push(Block::Lines(text.as_ref().lines().map(str::to_owned).collect()))
    }

    /// Adds a preformatted line directly under the one before, as in a log.
    pub fn line(&mut self, text: impl Into<String>) -> &mut Self {
        let Some(Block::Lines(lines)) = self.blocks.last_mut() else {
            return self.push(Block::Lines(vec![text.into()]));
        };
        lines.push(text.into());
        self
    }

    /// Adds a labelled value. Neighbouring facts are aligned as one list.
    pub fn fact(&mut self, label: impl Into<String>, value: impl Display) -> &mut Self {
        let fact = (label.into(), value.to_string());
        let Some(Block::Facts(facts)) = self.blocks.last_mut() else {
            return self.push(Block::Facts(vec![fact]));
        };
        facts.push(fact);
        self
    }

    /// Adds a table.
    pub fn table(&mut self, table: Table) -> &mut Self {
        self.push(Block::Table(table))
    }

    /// Shows how many values there are, and the first of them.
    pub fn values<T: Into<Cell>>(
        &mut self,
        name: &str,
        values: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
    ) -> &mut Self {
        self.fact(name, preview::of_values(values.into_iter().map(Into::into)))
    }

    /// Shows a matrix's shape and its first rows. Without `columns` they are numbered.
    pub fn matrix<T: Clone + Into<Cell>>(
        &mut self,
        name: &str,
        columns: &[String],
        matrix: &ArrayBase<impl Data<Elem = T>, Ix2>,
    ) -> &mut Self {
        let cell = |row, column| matrix[[row, column]].clone().into();
        self.table(preview::of_matrix(name, columns, matrix.dim(), &cell))
    }

    /// Adds a picture. `name` is the stem of its file, where pictures are saved.
    pub fn picture(&mut self, name: impl Into<String>, picture: Picture) -> &mut Self {
        self.push(Block::Picture { name: name.into(), picture: Box::new(picture) })
    }

    /// Adds a link to the `report.html` in a folder beside this page, for an index of reports.
    #[doc(hidden)]
    pub fn link(&mut self, text: impl Into<String>, folder: impl Into<String>) -> &mut Self {
        self.push(Block::Link { text: text.into(), folder: folder.into() })
    }

    /// Records a number in the JSON's `figures`. One that is not finite becomes `null`.
    pub fn figure(&mut self, name: impl Into<String>, value: impl Serialize) -> &mut Self {
        self.figures.insert(name.into(), json(value));
        self
    }

    /// Records any value at the top level of the JSON. What JSON cannot hold becomes `null`.
    pub fn field(&mut self, name: impl Into<String>, value: impl Serialize) -> &mut Self {
        self.fields.insert(name.into(), json(value));
        self
    }

    /// The figure of that name, if it was recorded and is a finite number.
    pub fn figure_named(&self, name: &str) -> Option<f64> {
        self.figures.get(name)?.as_f64()
    }

    /// The pictures, with their names.
    pub fn pictures(&self) -> impl Iterator<Item = (&str, &Picture)> {
        self.blocks.iter().filter_map(|block| match block {
            Block::Picture { name, picture } => Some((name.as_str(), &**picture)),
            _ => None,
        })
    }

    /// The page as plain text.
    pub fn to_text(&self) -> String {
        text::render(self, text::Emphasis::None)
    }

    /// The fields and figures as one line of JSON, with numbers at full precision.
    pub fn to_json(&self) -> String {
        escape_for_terminal(serde_json::to_string(self).expect("JSON values can be written"))
    }

    /// The page as one HTML file that needs no network and has no scripts.
    ///
    /// # Errors
    /// If a picture cannot be drawn.
    pub fn to_html(&self) -> Result<String> {
        html::render(self)
    }

    /// Ignores a context that names no source. That is an activity's, whose notes only list the
    /// files that were written.
    #[doc(hidden)]
    pub fn set_context(&mut self, context: Context) {
        if !context.facts.is_empty() {
            self.context = context;
        }
    }

    fn push(&mut self, block: Block) -> &mut Self {
        self.blocks.push(block);
        self
    }
}

/// As the fields and figures.
impl Serialize for Report {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let figures = (!self.figures.is_empty()).then(|| Value::from(self.figures.clone()));
        let fields = self.fields.iter().map(|(name, value)| (name.as_str(), value));
        let fields = fields.filter(|(name, _)| figures.is_none() || *name != "figures");
        to.collect_map(fields.chain(figures.iter().map(|figures| ("figures", figures))))
    }
}

/// Text as a page shows it: with nothing that a terminal would act on, and not without end.
fn shown(text: &str) -> Cow<'_, str> {
    const LONGEST: usize = 2_000;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", printable(&text[..end])).into(),
        None => printable(text),
    }
}

/// Escapes the characters that JSON allows but a terminal would act on.
fn escape_for_terminal(json: String) -> String {
    if !json.contains(is_active) {
        return json;
    }
    let escaped = |character: char| match is_active(character) {
        true => format!("\\u{:04x}", u32::from(character)),
        false => character.to_string(),
    };
    json.chars().map(escaped).collect()
}

fn json(value: impl Serialize) -> Value {
    serde_json::to_value(value).unwrap_or(Value::Null)
}
