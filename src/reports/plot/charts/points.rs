//! Line charts and scatter plots.

use std::cmp::Reverse;

use mlshop_estimators::wording::grouped;

use crate::plot::frame::{Axis, Frame, Titles, USUAL_HEIGHT};
use crate::plot::scale::Scale;
use crate::plot::scene::{Area, Key, Point, Scene};
use crate::plot::style;

const MAX_LINE_POINTS: usize = 1500;
const MAX_SCATTER_POINTS: usize = 3000;

/// Up to this many points, a line marks every one, and a group has large markers.
const FEW_POINTS: usize = 30;

/// Named points: a line, or one group of a scatter plot.
#[derive(Clone, Debug)]
pub struct Series {
    name: String,
    points: Vec<(f64, f64)>,
    group: Option<usize>,
    /// Each x with the lowest and the highest y.
    band: Vec<(f64, f64, f64)>,
}

impl Series {
    /// Points as `(x, y)`. With an empty name, the series is not in the legend.
    pub fn new(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self {
            name: name.into(),
            points: points.into_iter().collect(),
            group: None,
            band: Vec::new(),
        }
    }

    /// Gives it the colour of this group in place of the next one, so that a class keeps its own.
    #[doc(hidden)]
    #[must_use]
    pub fn group(self, group: usize) -> Self {
        Self { group: Some(group), ..self }
    }

    /// Shades a line's range, from `(x, low, high)`.
    #[doc(hidden)]
    #[must_use]
    pub fn band(self, band: impl IntoIterator<Item = (f64, f64, f64)>) -> Self {
        Self {
            band: band.into_iter().filter(|it| (it.0 + it.1 + it.2).is_finite()).collect(),
            ..self
        }
    }

    /// Values at x = 1, 2, 3 and so on, such as a loss by epoch.
    pub fn numbered(name: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        Self::new(name, (1..).map(f64::from).zip(values))
    }
}

pub fn lines(scene: &mut Scene, titles: &Titles, series: &[Series]) {
    let lines = finite_points(scene, series);
    let x = Scale::around(lines.iter().flatten().map(|point| point.0));
    let bounds = series.iter().flat_map(|it| &it.band).flat_map(|it| [it.1, it.2]);
    let y = Scale::around(lines.iter().flatten().map(|point| point.1).chain(bounds));
    let frame = Frame::draw(scene, titles, Axis::Numbers(x), Axis::Numbers(y), USUAL_HEIGHT);
    for (at, Series { band, group, .. }) in series.iter().enumerate() {
        let half =
            band.get(1).map_or(3.0, |next| (frame.x(next.0) - frame.x(band[0].0)) / 2.0 + 0.5);
        for &(x, low, high) in band {
            let area = Area::between(
                (frame.x(x) - half, frame.y(low)),
                (frame.x(x) + half, frame.y(high)),
            );
            scene.block(area, style::tint(style::colour(group.unwrap_or(at)), 0.25));
        }
    }
    frame.edges(scene);
    if lines.iter().any(|line| line.len() > MAX_LINE_POINTS) {
        let limit = grouped(MAX_LINE_POINTS);
        scene.note(format!("Long lines are thinned to {limit} points, keeping their peaks."));
    }
    for (at, line) in lines.iter().enumerate() {
        let group = series[at].group.unwrap_or(at);
        let places: Vec<Point> = peaks(line).into_iter().map(|point| frame.place(point)).collect();
        scene.line(places.as_slice(), 1.75, style::colour(group));
        // A few markers tell long lines apart without the help of colour.
        let stride = if places.len() <= FEW_POINTS { 1 } else { places.len() / 6 };
        for &place in places.iter().skip(at * stride / lines.len()).step_by(stride) {
            scene.mark(place, group, 3.25, 1.0);
        }
    }
}

pub fn scatter(scene: &mut Scene, titles: &Titles, series: &[Series], diagonal: bool) {
    let groups = finite_points(scene, series);
    let xs = || groups.iter().flatten().map(|point| point.0);
    let ys = groups.iter().flatten().map(|point| point.1);
    let (x, y) = (Scale::around(xs()), Scale::around(ys.chain(xs().filter(|_| diagonal))));
    let frame = Frame::draw(scene, titles, Axis::Numbers(x), Axis::Numbers(y), USUAL_HEIGHT + 60.0);
    frame.edges(scene);
    if diagonal {
        let (low, high) = (x.ends().0.max(y.ends().0), x.ends().1.min(y.ends().1));
        scene.dashed_line(frame.place((low, low)), frame.place((high, high)), style::MUTED);
        scene.note("Perfect predictions would lie on the dashed line.");
    }

    let total = xs().count();
    let share = MAX_SCATTER_POINTS as f64 / total as f64;
    // Small groups last, so that large ones do not bury them.
    let mut order: Vec<usize> = (0..groups.len()).collect();
    order.sort_by_key(|&group| Reverse(groups[group].len()));
    let mut shown = 0;
    for group in order {
        let is_crowded = total > 300 && groups[group].len() > FEW_POINTS;
        let (radius, opacity) = if is_crowded { (2.5, 0.7) } else { (3.75, 0.9) };
        for point in sample(&groups[group], share) {
            scene.mark(frame.place(point), series[group].group.unwrap_or(group), radius, opacity);
            shown += 1;
        }
    }
    if shown < total {
        scene.note(format!("Thinned to {} of {} points.", grouped(shown), grouped(total)));
    }
}

/// Draws the legend, and returns the points that can be drawn, by group.
fn finite_points(scene: &mut Scene, series: &[Series]) -> Vec<Vec<(f64, f64)>> {
    let series = scene.first(series, style::DISTINCT_GROUPS, "groups");
    scene.legend(
        series.iter().enumerate().map(|(at, it)| (it.group.unwrap_or(at), &it.name)),
        Key::Marker,
    );
    let mut groups: Vec<_> = series.iter().map(|series| series.points.clone()).collect();
    let mut left_out = 0;
    for points in &mut groups {
        left_out += points.extract_if(.., |(x, y)| !x.is_finite() || !y.is_finite()).count();
    }
    scene.note_not_finite(left_out);
    groups
}

/// The lowest and the highest point of each stretch of a long line, in their order.
fn peaks(line: &[(f64, f64)]) -> Vec<(f64, f64)> {
    if line.len() <= MAX_LINE_POINTS {
        return line.to_vec();
    }
    let extremes = |stretch: &[(f64, f64)]| {
        let by_height = |&a: &usize, &b: &usize| stretch[a].1.total_cmp(&stretch[b].1);
        let lowest = (0..stretch.len()).min_by(by_height).unwrap_or(0);
        let highest = (0..stretch.len()).max_by(by_height).unwrap_or(0);
        [stretch[lowest.min(highest)], stretch[lowest.max(highest)]]
    };
    line.chunks(line.len().div_ceil(MAX_LINE_POINTS / 2)).flat_map(extremes).collect()
}

/// About that share of the points, and always the first. Steps of the golden ratio spread them
/// evenly, and unlike every nth point they cannot fall in with a period of the data.
fn sample(points: &[(f64, f64)], share: f64) -> impl Iterator<Item = (f64, f64)> {
    let is_kept =
        move |index: usize| (index as f64 * std::f64::consts::GOLDEN_RATIO).fract() < share;
    points.iter().enumerate().filter(move |&(index, _)| is_kept(index)).map(|(_, &point)| point)
}
