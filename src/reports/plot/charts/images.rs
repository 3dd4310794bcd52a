//! A grid of small grey images.

use ndarray::{Array2, s};

use crate::plot::font::SMALL;
use crate::plot::scene::{Anchor, Area, INNER_WIDTH, MARGIN, Scene};
use crate::plot::style;

const MAX_IMAGES: usize = 30;
const MAX_PIXELS_A_SIDE: usize = 48;
const MAX_COLUMNS: usize = 6;
const SIDE: f64 = 98.0;

/// Few shades make long runs of one shade, and so a small file.
const SHADES: f64 = 15.0;

pub fn draw(scene: &mut Scene, images: &[(String, Array2<f64>)]) {
    let images = scene.first(images, MAX_IMAGES, "images");
    if images.iter().any(|(_, pixels)| longer_side(pixels) > MAX_PIXELS_A_SIDE) {
        scene.note(format!("Large images are thinned to {MAX_PIXELS_A_SIDE} pixels a side."));
    }
    let pixels = images.iter().flat_map(|(_, pixels)| pixels);
    scene.note_not_finite(pixels.filter(|value| !value.is_finite()).count());

    // As few columns as give the same number of rows, so that the last row is not left short.
    let columns = images.len().div_ceil(images.len().div_ceil(MAX_COLUMNS).max(1)).max(1);
    let slot = INNER_WIDTH / columns as f64;
    for row in images.chunks(columns) {
        let top = scene.bottom + 6.0;
        scene.bottom = top + SIDE + 8.0;
        for (column, (caption, pixels)) in row.iter().enumerate() {
            let x = MARGIN + (column as f64 + 0.5) * slot;
            draw_image(scene, pixels, Area::at((x - SIDE / 2.0, top), SIDE, SIDE));
            for (index, line) in SMALL.wrapped(caption, slot - 6.0, 3).into_iter().enumerate() {
                let y = top + SIDE + 11.0 + index as f64 * SMALL.leading();
                scene.text(line, (x, y), Anchor::Middle, SMALL);
                scene.bottom = scene.bottom.max(y + SMALL.leading());
            }
        }
    }
}

fn longer_side(pixels: &Array2<f64>) -> usize {
    pixels.nrows().max(pixels.ncols()).max(1)
}

fn draw_image(scene: &mut Scene, pixels: &Array2<f64>, area: Area) {
    let stride = longer_side(pixels).div_ceil(MAX_PIXELS_A_SIDE);
    let shade = |value: f64| if value.is_finite() { value.clamp(0.0, 1.0) * SHADES } else { 0.0 };
    let shades = pixels.slice(s![..;stride, ..;stride]).mapv(|value| shade(value).round());
    let size = SIDE / longer_side(&shades) as f64;
    for (index, row) in shades.rows().into_iter().enumerate() {
        let (mut x, y) = (area.left, area.top + index as f64 * size);
        for run in row.to_vec().chunk_by(|a, b| a == b) {
            let width = run.len() as f64 * size;
            if run[0] > 0.0 {
                // A little too large, or a viewer would show seams between the pixels.
                let block = Area::at((x, y), width + 0.75, size + 0.75);
                scene.block(block, style::tint(style::INK, run[0] / SHADES));
            }
            x += width;
        }
    }
    scene.outline(area, style::GRID);
}
