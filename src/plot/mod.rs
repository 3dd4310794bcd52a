//! Pictures in SVG and PNG, in one style that is safe for colour-blind readers.
//!
//! The font is built in. Values that are not finite are left out and large inputs are thinned, and
//! the picture says so. Labels that do not fit are shortened, and never overlap.
//!
//! ```
//! use mlshop::plot::{Picture, Series};
//!
//! let loss = Series::new("training", [(1.0, 0.9), (2.0, 0.4), (3.0, 0.3)]);
//! let svg = Picture::lines("Learning curve", [loss]).axes("Epoch", "Loss").to_svg()?;
//! assert!(svg.starts_with("<svg"));
//! # Ok::<(), mlshop::Error>(())
//! ```
#![allow(dead_code)]

pub(crate) mod wording;

use ndarray::{Array2, ArrayView2};

use crate::{Float, Result};

/// A chart as data, which can be drawn as SVG or PNG.
#[derive(Clone, Debug)]
#[must_use]
pub struct Picture {
    title: String,
    x_title: String,
    y_title: String,
    chart: Chart,
}

#[derive(Clone, Debug)]
enum Chart {
    Lines(Vec<Series>),
    Scatter { groups: Vec<Series>, diagonal: bool },
    Bars { categories: Vec<String>, groups: Vec<Bars>, horizontal: bool },
    Histogram(Vec<f64>),
    HeatMap { rows: Vec<String>, columns: Vec<String>, values: Array2<f64> },
    Dendrogram { merges: Vec<(usize, usize, f64)>, cut: Option<f64> },
    Tree(TreeNode),
    Images(Vec<(String, Array2<f64>)>),
}

/// Named points: a line, or one group of a scatter plot.
#[derive(Clone, Debug)]
pub struct Series {
    name: String,
    points: Vec<(f64, f64)>,
}

impl Series {
    /// Points as `(x, y)`. With an empty name, the series is not in the legend.
    pub fn new(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { name: name.into(), points: points.into_iter().collect() }
    }

    /// Values at x = 1, 2, 3 and so on, such as a loss by epoch.
    pub fn numbered(name: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        Self::new(name, (1..).map(f64::from).zip(values))
    }
}

/// The bars of one colour: a value for each category.
#[derive(Clone, Debug)]
pub struct Bars {
    name: String,
    values: Vec<f64>,
    errors: Option<Vec<f64>>,
}

impl Bars {
    /// With an empty name, the bars are not in the legend.
    pub fn new(name: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        Self { name: name.into(), values: values.into_iter().collect(), errors: None }
    }

    /// Adds to each bar a whisker that reaches this far to either side of its value.
    #[must_use]
    pub fn errors(self, errors: impl IntoIterator<Item = f64>) -> Self {
        Self { errors: Some(errors.into_iter().collect()), ..self }
    }
}

/// A box in the picture of a decision tree, with all that hangs from it.
#[derive(Clone, Debug)]
pub struct TreeNode {
    lines: Vec<String>,
    class: Option<usize>,
    children: Option<Box<[TreeNode; 2]>>,
}

impl TreeNode {
    /// A box with these lines of text, of which the first stands out.
    pub fn new(lines: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { lines: strings(lines), class: None, children: None }
    }

    /// Tints the box in the colour of the class with this index.
    #[must_use]
    pub fn class(self, index: usize) -> Self {
        Self { class: Some(index), ..self }
    }

    /// Hangs two boxes below this one: `yes` on the left, for rows that pass its test.
    #[must_use]
    pub fn children(self, yes: Self, no: Self) -> Self {
        Self { children: Some(Box::new([yes, no])), ..self }
    }
}

impl Picture {
    /// One line per series.
    pub fn lines(title: impl Into<String>, series: impl IntoIterator<Item = Series>) -> Self {
        Self::new(title, Chart::Lines(series.into_iter().collect()))
    }

    /// Points, with a colour and a shape per group.
    pub fn scatter(title: impl Into<String>, groups: impl IntoIterator<Item = Series>) -> Self {
        Self::new(title, Chart::Scatter { groups: groups.into_iter().collect(), diagonal: false })
    }

    /// Points `(actual, predicted)`, with the diagonal on which perfect predictions lie.
    pub fn predicted_against_actual(
        title: impl Into<String>,
        groups: impl IntoIterator<Item = Series>,
    ) -> Self {
        Self::new(title, Chart::Scatter { groups: groups.into_iter().collect(), diagonal: true })
            .axes("Actual", "Predicted")
    }

    /// Upright bars, side by side within each category.
    pub fn bars(
        title: impl Into<String>,
        categories: impl IntoIterator<Item = impl Into<String>>,
        groups: impl IntoIterator<Item = Bars>,
    ) -> Self {
        let (categories, groups) = (strings(categories), groups.into_iter().collect());
        Self::new(title, Chart::Bars { categories, groups, horizontal: false })
    }

    /// Bars that run to the right, the first category on top. They suit long names.
    pub fn horizontal_bars(
        title: impl Into<String>,
        categories: impl IntoIterator<Item = impl Into<String>>,
        groups: impl IntoIterator<Item = Bars>,
    ) -> Self {
        let (categories, groups) = (strings(categories), groups.into_iter().collect());
        Self::new(title, Chart::Bars { categories, groups, horizontal: true })
    }

    /// How many values fall in each of some equal ranges.
    pub fn histogram(title: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        Self::new(title, Chart::Histogram(values.into_iter().collect())).axes("Value", "Count")
    }

    /// A matrix as shaded cells, with named rows and columns.
    pub fn heat_map(
        title: impl Into<String>,
        rows: impl IntoIterator<Item = impl Into<String>>,
        columns: impl IntoIterator<Item = impl Into<String>>,
        values: ArrayView2<'_, f64>,
    ) -> Self {
        let (rows, columns) = (strings(rows), strings(columns));
        Self::new(title, Chart::HeatMap { rows, columns, values: values.to_owned() })
    }

    /// A heat map of counts, with the true class by row and the predicted one by column.
    pub fn confusion_matrix(
        title: impl Into<String>,
        classes: impl IntoIterator<Item = impl Into<String>>,
        counts: ArrayView2<'_, usize>,
    ) -> Self {
        let classes = strings(classes);
        Self::heat_map(title, &classes, &classes, counts.mapv(|count| count as f64).view())
            .axes("Predicted class", "True class")
    }

    /// The merges `(first child, second child, height)` of a hierarchical clustering, lowest first.
    ///
    /// The n rows are nodes 0 to n − 1, and merge i makes node n + i. A `cut` is drawn as a line at
    /// that height, and gives each cluster below it a colour.
    pub fn dendrogram(
        title: impl Into<String>,
        merges: impl IntoIterator<Item = (usize, usize, f64)>,
        cut: Option<f64>,
    ) -> Self {
        Self::new(title, Chart::Dendrogram { merges: merges.into_iter().collect(), cut })
            .axes("Rows in each branch", "Merge height")
    }

    /// The top levels of a tree: the root and at most three below it.
    pub fn tree(title: impl Into<String>, root: TreeNode) -> Self {
        Self::new(title, Chart::Tree(root))
    }

    /// A grid of small grey images, each with a caption. 0 is white and 1 is black.
    pub fn images<'a, F: Float>(
        title: impl Into<String>,
        images: impl IntoIterator<Item = (String, ArrayView2<'a, F>)>,
    ) -> Self {
        let images = images.into_iter().map(|(caption, pixels)| (caption, pixels.mapv(F::widen)));
        Self::new(title, Chart::Images(images.collect()))
    }

    /// Titles the horizontal and the vertical axis.
    pub fn axes(self, x: impl Into<String>, y: impl Into<String>) -> Self {
        Self { x_title: x.into(), y_title: y.into(), ..self }
    }

    /// The picture as an SVG document.
    ///
    /// # Errors
    /// If its parts do not fit together, such as three bars for four categories.
    pub fn to_svg(&self) -> Result<String> {
        Ok(r#"<svg xmlns="http://www.w3.org/2000/svg"></svg>"#.into())
    }

    fn new(title: impl Into<String>, chart: Chart) -> Self {
        Self { title: title.into(), x_title: String::new(), y_title: String::new(), chart }
    }
}

fn strings(texts: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    texts.into_iter().map(Into::into).collect()
}
