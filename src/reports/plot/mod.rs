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

mod calendar;
mod charts;
pub(crate) mod digits;
mod font;
mod frame;
mod paint;
mod scale;
mod scene;
mod style;
#[cfg(test)]
mod tests;

use std::path::Path;

pub use charts::bars::Bars;
pub use charts::points::Series;
pub use charts::tree::TreeNode;
use charts::{bars, dendrogram, heat_map, histogram, images, points, tree};
use frame::Titles;
use mlshop_estimators::persist::atomic;
use mlshop_estimators::{Error, Float, Result};
use ndarray::{Array2, ArrayView2};
use scene::Scene;

/// A chart as data, which can be drawn as SVG or PNG, 720 pixels wide and as high as it needs.
///
/// It shows at most 40 groups of points, 40 categories in 8 groups of bars, 36 rows and columns of
/// a matrix, or 30 images, and says so if there are more.
#[derive(Clone, Debug)]
#[must_use]
pub struct Picture {
    title: String,
    axes: Titles,
    chart: Chart,
}

#[derive(Clone, Debug)]
enum Chart {
    Lines(Vec<Series>),
    Scatter { groups: Vec<Series>, diagonal: bool },
    Bars { categories: Vec<String>, groups: Vec<Bars>, horizontal: bool },
    Histogram(Vec<f64>),
    HeatMap { rows: Vec<String>, columns: Vec<String>, values: Array2<f64> },
    Dendrogram { merges: Vec<dendrogram::Merge>, labels: Vec<usize> },
    Tree(TreeNode),
    Images(Vec<(String, Array2<f64>)>),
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
    /// The n rows are nodes 0 to n − 1, and merge i makes node n + i. `labels` holds each row's
    /// cluster: the clusters get their colours, and the cut that leaves them is drawn. With no
    /// labels there is no cut.
    pub fn dendrogram(
        title: impl Into<String>,
        merges: impl IntoIterator<Item = (usize, usize, f64)>,
        labels: impl IntoIterator<Item = usize>,
    ) -> Self {
        let (merges, labels) = (merges.into_iter().collect(), labels.into_iter().collect());
        Self::new(title, Chart::Dendrogram { merges, labels })
            .axes("Rows in each branch", "Merge height")
    }

    /// The top levels of a tree: the root and at most three more.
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
        Self { axes: Titles { x: x.into(), y: y.into(), ..self.axes }, ..self }
    }

    /// Labels the horizontal or the vertical axis with dates. Its values are days since 1970.
    #[doc(hidden)]
    pub fn dates(mut self, x: bool, y: bool) -> Self {
        self.axes.dates = [x, y];
        self
    }

    /// The picture as an SVG document.
    ///
    /// # Errors
    /// If its parts do not fit together, such as three bars for four categories.
    pub fn to_svg(&self) -> Result<String> {
        paint::svg(&self.scene()?, &self.title)
    }

    /// The picture as a PNG file, at twice its size to suit fine screens.
    ///
    /// The built-in font has Latin, Greek and Cyrillic letters. For East Asian ones, use SVG.
    ///
    /// # Errors
    /// As [`to_svg`](Self::to_svg).
    pub fn to_png(&self) -> Result<Vec<u8>> {
        paint::png(&self.scene()?)
    }

    /// Writes the picture, whole or not at all, in the format that the name ends in.
    ///
    /// # Errors
    /// As [`to_svg`](Self::to_svg), if the name ends in neither `.svg` nor `.png`, or if writing
    /// fails.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let bytes = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("svg") => self.to_svg()?.into_bytes(),
            Some("png") => self.to_png()?,
            _ => return Err(Error::parameter("path", path.display(), "a .svg or .png file")),
        };
        atomic::write(path, |file| Ok(file.write_all(&bytes)?))
    }

    fn new(title: impl Into<String>, chart: Chart) -> Self {
        Self { title: title.into(), axes: Titles::default(), chart }
    }

    fn scene(&self) -> Result<Scene> {
        let mut whole = Scene::new(&self.title);
        let (scene, axes) = (&mut whole, &self.axes);
        match &self.chart {
            Chart::Lines(series) => points::lines(scene, axes, series),
            Chart::Scatter { groups, diagonal } => points::scatter(scene, axes, groups, *diagonal),
            Chart::Bars { categories, groups, horizontal } => {
                bars::draw(scene, axes, categories, groups, *horizontal)?;
            }
            Chart::Histogram(values) => histogram::draw(scene, axes, values),
            Chart::HeatMap { rows, columns, values } => {
                heat_map::draw(scene, axes, rows, columns, values)?;
            }
            Chart::Dendrogram { merges, labels } => dendrogram::draw(scene, axes, merges, labels)?,
            Chart::Tree(root) => tree::draw(scene, root),
            Chart::Images(images) => images::draw(scene, images),
        }
        Ok(whole.finish())
    }
}

fn strings(texts: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    texts.into_iter().map(Into::into).collect()
}
