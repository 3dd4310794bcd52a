//! Histograms, with bins that start at round numbers.

use crate::plot::frame::{Axis, Frame, Titles};
use crate::plot::scale::Scale;
use crate::plot::scene::{Area, Scene};
use crate::plot::style;

const HEIGHT: f64 = 220.0;
const BINS: (usize, usize) = (12, 60);

pub fn draw(scene: &mut Scene, titles: &Titles, values: &[f64]) {
    let finite = || values.iter().copied().filter(|value| value.is_finite());
    scene.note_not_finite(values.len() - finite().count());

    let range = Scale::tight(finite());
    let width = range.step((2 * values.len().isqrt()).clamp(BINS.0, BINS.1));
    // The nudge puts 0.3 in the bin that starts at 0.3, though 0.3 / 0.1 is just under 3.
    let bin = |value: f64| (value / width + 1e-9).floor();
    let (first, last) = (bin(range.ends().0), bin(range.ends().1));
    let mut counts = vec![0.0; (last - first) as usize + 1];
    let top = counts.len() - 1;
    for value in finite() {
        counts[((bin(value) - first) as usize).min(top)] += 1.0;
    }

    // Where each whole number has a bin to itself, the bar stands over it and not beside it.
    let shift = if range.is_whole() && width == 1.0 { 0.5 } else { 0.0 };
    let edge = |bin: usize| ((first + bin as f64 - shift) * width).clamp(f64::MIN, f64::MAX);
    let x = Axis::Numbers(range.stretched_to(edge(0), edge(counts.len())));
    let y = Axis::Numbers(Scale::from_zero(counts.iter().copied(), 0.05));
    let frame = Frame::draw(scene, titles, x, y, HEIGHT);
    for (bin, &count) in counts.iter().enumerate().filter(|&(_, &count)| count > 0.0) {
        let mut area =
            Area::between(frame.place((edge(bin), 0.0)), frame.place((edge(bin + 1), count)));
        // A lone outlier must show beside a bin of millions.
        area.top = area.top.min(area.bottom - 2.0);
        area.right = (area.right - 1.0).max(area.left);
        scene.block(area, style::colour(0));
    }
    frame.edges(scene);
}
