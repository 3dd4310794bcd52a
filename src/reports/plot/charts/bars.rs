//! Bar charts, upright and horizontal.

use mlshop_estimators::{Error, Result};

use crate::plot::font::SMALL;
use crate::plot::frame::{Axis, Frame, MAX_NAMES, Titles, USUAL_HEIGHT};
use crate::plot::scale::Scale;
use crate::plot::scene::{Anchor, Area, Key, Scene, WIDTH};
use crate::plot::{digits, style};

/// The share of a category's slot that its bars fill.
const FILL: f64 = 0.74;

/// Horizontal bars are this thick, until the chart would pass the greatest height.
const THICKNESS: f64 = 17.0;
const HEIGHTS: (f64, f64) = (110.0, 960.0);

/// The bars of one colour: a value for each category.
#[derive(Clone, Debug)]
pub struct Bars {
    name: String,
    values: Vec<f64>,
    errors: Option<Vec<f64>>,
    group: Option<usize>,
}

impl Bars {
    /// With an empty name, the bars are not in the legend.
    pub fn new(name: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        Self { name: name.into(), values: values.into_iter().collect(), errors: None, group: None }
    }

    /// As [`Series::group`](crate::plot::Series::group).
    #[doc(hidden)]
    #[must_use]
    pub fn group(self, group: usize) -> Self {
        Self { group: Some(group), ..self }
    }

    /// Adds to each bar a whisker that reaches this far to either side of its value.
    #[must_use]
    pub fn errors(self, errors: impl IntoIterator<Item = f64>) -> Self {
        Self { errors: Some(errors.into_iter().collect()), ..self }
    }
}

struct Bar {
    group: usize,
    /// Its centre line, in slots.
    middle: f64,
    value: f64,
    /// The ends of its whisker, which are the value itself if it has none.
    reach: [f64; 2],
}

pub fn draw(
    scene: &mut Scene,
    titles: &Titles,
    categories: &[String],
    groups: &[Bars],
    horizontal: bool,
) -> Result<()> {
    require_one_per_category(categories, groups)?;
    let categories = scene.first(categories, MAX_NAMES, "categories");
    let groups = scene.first(groups, style::COLOURS, "groups");
    scene.legend(
        groups.iter().enumerate().map(|(at, it)| (it.group.unwrap_or(at), &it.name)),
        Key::Swatch,
    );
    let breadth = FILL / groups.len() as f64;
    let bars = finite_bars(groups, categories.len(), breadth);
    scene.note_not_finite(groups.len() * categories.len() - bars.len());

    let reaches = bars.iter().flat_map(|bar| bar.reach);
    let values = Axis::Numbers(Scale::from_zero(reaches, if horizontal { 0.16 } else { 0.08 }));
    let names = Axis::Names(categories);
    let frame = if horizontal {
        let height = THICKNESS / FILL * (categories.len() * groups.len().max(1)) as f64;
        Frame::draw(scene, titles, values, names, height.clamp(HEIGHTS.0, HEIGHTS.1))
    } else {
        Frame::draw(scene, titles, names, values, USUAL_HEIGHT)
    };
    let place = |slot, value| frame.place(if horizontal { (value, slot) } else { (slot, value) });

    for &Bar { group, middle, value, reach: [low, high] } in &bars {
        let half = 0.47 * breadth;
        let area = Area::between(place(middle - half, 0.0), place(middle + half, value));
        scene.block(area, style::colour(group));
        if low < high {
            let cap = |end| [place(middle - half / 2.0, end), place(middle + half / 2.0, end)];
            for line in [cap(low), cap(high), [place(middle, low), place(middle, high)]] {
                scene.line(line, 1.25, style::INK);
            }
        }
    }
    if !categories.is_empty() {
        scene.line([place(0.0, 0.0), place(categories.len() as f64, 0.0)], 1.0, style::RULE);
    }
    match horizontal {
        true => write_values_beside(scene, &frame, &bars, breadth),
        false => write_values_above(scene, &frame, &bars, breadth),
    }
    Ok(())
}

fn require_one_per_category(categories: &[String], groups: &[Bars]) -> Result<()> {
    let lists = groups.iter().flat_map(|group| group.errors.iter().chain([&group.values]));
    match lists.map(Vec::len).find(|&count| count != categories.len()) {
        Some(count) => {
            Err(Error::data(format!("there are {count} bars for {} categories", categories.len())))
        }
        None => Ok(()),
    }
}

fn finite_bars(groups: &[Bars], slots: usize, breadth: f64) -> Vec<Bar> {
    let mut bars = Vec::new();
    for (at, Bars { values, errors, group, .. }) in groups.iter().enumerate() {
        for slot in (0..slots).filter(|&slot| values[slot].is_finite()) {
            let value = values[slot];
            let error = errors.as_ref().map_or(0.0, |errors| errors[slot].abs());
            let reach = [value - error, value + error];
            let reach = reach.map(|end| if end.is_finite() { end } else { value });
            let middle = slot as f64 + (1.0 - FILL) / 2.0 + (at as f64 + 0.5) * breadth;
            bars.push(Bar { group: group.unwrap_or(at), middle, value, reach });
        }
    }
    bars
}

/// Each bar's value, with about three digits in the largest, and the same decimals in all.
fn labels(bars: &[Bar]) -> Vec<String> {
    let largest = bars.iter().map(|bar| bar.value.abs()).fold(0.0, f64::max);
    let whole = bars.iter().all(|bar| bar.value.fract() == 0.0);
    let decimals = if whole { 0.0 } else { (3.0 - largest.log10().ceil()).max(0.0) };
    let label = |bar: &Bar| match decimals > 6.0 {
        true => digits::brief(bar.value),
        false => digits::fixed(bar.value, decimals as usize),
    };
    bars.iter().map(label).collect()
}

fn write_values_beside(scene: &mut Scene, frame: &Frame, bars: &[Bar], breadth: f64) {
    if frame.y(breadth) - frame.y(0.0) < SMALL.size + 1.0 {
        return;
    }
    for (bar, label) in bars.iter().zip(labels(bars)) {
        // A bar that runs to the left has its value right of zero, clear of the names.
        let x = frame.x(bar.reach[1].max(0.0)) + 5.0;
        if x + SMALL.width(&label) <= WIDTH {
            scene.text(label, (x, frame.y(bar.middle)), Anchor::Start, SMALL).colour = style::MUTED;
        }
    }
}

fn write_values_above(scene: &mut Scene, frame: &Frame, bars: &[Bar], breadth: f64) {
    let labels = labels(bars);
    if SMALL.room_for(&labels, WIDTH) + 2.0 > frame.x(breadth) - frame.x(0.0) {
        return;
    }
    for (bar, label) in bars.iter().zip(labels) {
        let (x, y) = frame.place((bar.middle, bar.reach[1].max(0.0)));
        scene.text(label, (x, y - 9.0), Anchor::Middle, SMALL).colour = style::MUTED;
    }
}
