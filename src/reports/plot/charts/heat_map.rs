//! Matrices as shaded cells.

use mlshop_estimators::{Error, Result};
use ndarray::{Array2, s};

use crate::plot::digits;
use crate::plot::font::{SMALL, TINY};
use crate::plot::frame::{Axis, Frame, Titles};
use crate::plot::scale::Scale;
use crate::plot::scene::{Anchor, Area, MARGIN, Scene};
use crate::plot::style::{self, Colour};

/// The most columns whose upright names fit beside the longest row names.
const MAX_SIDE: usize = 36;

pub fn draw(
    scene: &mut Scene,
    titles: &Titles,
    rows: &[String],
    columns: &[String],
    values: &Array2<f64>,
) -> Result<()> {
    if values.dim() != (rows.len(), columns.len()) {
        return Err(Error::data(format!(
            "the matrix is {} × {}, but its names are for {} × {}",
            values.nrows(),
            values.ncols(),
            rows.len(),
            columns.len()
        )));
    }
    let rows = scene.first(rows, MAX_SIDE, "rows");
    let columns = scene.first(columns, MAX_SIDE, "columns");
    let values = values.slice(s![..rows.len(), ..columns.len()]);
    scene.note_not_finite(values.iter().filter(|value| !value.is_finite()).count());
    let scale = Scale::from_zero(values.iter().copied(), 0.0);
    draw_key(scene, scale);

    let width = (96.0 * columns.len() as f64).max(280.0);
    let height = (56.0 * rows.len() as f64).clamp(160.0, 500.0);
    let frame = Frame::draw_within(
        scene,
        titles,
        (Axis::Names(columns), width),
        (Axis::Names(rows), height),
    );
    let labels = values.mapv(|value| label(value, scale));
    let texts: Vec<&String> = labels.iter().collect();
    let room = frame.area.width() / columns.len() as f64 - 1.0;
    let font = [SMALL, TINY].into_iter().find(|font| font.room_for(&texts, width) <= room);

    for ((row, column), &value) in values.indexed_iter().filter(|(_, value)| value.is_finite()) {
        let corner = |offset: f64| frame.place((column as f64 + offset, row as f64 + offset));
        let cell = Area::between(corner(0.0), corner(1.0));
        let inside = Area::at((cell.left + 0.5, cell.top + 0.5), room, cell.height() - 1.0);
        let share = scale.share(value);
        scene.block(inside, shade(share));
        // In a large matrix, zeros would hide the few cells that matter.
        if let Some(font) = font.filter(|_| value != 0.0 || values.len() <= 100) {
            let text =
                scene.text(labels[[row, column]].clone(), cell.centre(), Anchor::Middle, font);
            text.colour = if share > 0.55 { style::PAPER } else { style::INK };
        }
    }
    Ok(())
}

fn label(value: f64, scale: Scale) -> String {
    let is_plain = !scale.is_whole() && (0.1..100.0).contains(&scale.ends().1);
    if is_plain { digits::fixed(value, 2) } else { digits::brief(value) }
}

/// Anything above the low end is clearly darker than it, so that one mistake among thousands shows.
fn shade(share: f64) -> Colour {
    style::tint(style::DEEP, if share == 0.0 { 0.035 } else { 0.12 + 0.88 * share })
}

/// The shades in a strip, between the lowest and the highest value.
fn draw_key(scene: &mut Scene, scale: Scale) {
    const STEPS: u32 = 10;
    const STEP_WIDTH: f64 = 12.0;
    let (low, high) = (label(scale.ends().0, scale), label(scale.ends().1, scale));
    let y = scene.strip(18.0);
    let mut x = MARGIN + SMALL.width(&low) + 6.0;
    scene.text(low, (MARGIN, y), Anchor::Start, SMALL);
    for step in 0..=STEPS {
        let colour = shade(f64::from(step) / f64::from(STEPS));
        scene.block(Area::at((x, y - 5.0), STEP_WIDTH, 10.0), colour);
        x += STEP_WIDTH;
    }
    scene.text(high, (x + 6.0, y), Anchor::Start, SMALL);
    scene.bottom += 4.0;
}
