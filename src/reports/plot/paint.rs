//! Paints a scene on plotters' SVG and bitmap back ends.

use std::fmt::Display;

use mlshop_estimators::wording::printable;
use mlshop_estimators::{Error, Result};
use plotters::backend::{BitMapBackend, DrawingBackend, SVGBackend};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{Color, FontTransform};

use super::font::LINE_HEIGHT;
use super::scene::{Anchor, Point, Scene, Shape, Text, WIDTH};
use super::style::PAPER;

/// plotters takes whole coordinates, so we paint on a grid this much finer than the scene's.
const FINE: f64 = 4.0;

/// From the middle of a line of text down to its baseline, in ems.
const BASELINE: f64 = 0.35;

/// The ways in which the two back ends need different calls for the same picture.
#[derive(Clone, Copy)]
struct Quirks {
    /// The font size to ask for, per em.
    size_per_em: f64,
    /// How far below a text's top it puts the baseline, in ems.
    ascent: f64,
    /// The bitmap leaves gaps and spikes where a thick line bends sharply.
    joins_lines: bool,
}

const SVG: Quirks = Quirks { size_per_em: 1.24, ascent: 0.76, joins_lines: true };
const BITMAP: Quirks =
    Quirks { size_per_em: LINE_HEIGHT, ascent: LINE_HEIGHT / 2.0, joins_lines: false };

pub fn svg(scene: &Scene, title: &str) -> Result<String> {
    let (width, height) = canvas(scene);
    let mut painted = String::new();
    paint(scene, SVGBackend::with_string(&mut painted, (width, height)), SVG)?;
    // Our own opening tag shows the fine grid at the scene's size, and names the picture.
    let (_, body) = painted.split_once('>').unwrap_or_default();
    let title = maud::html! { title { (printable(title)) } }.into_string();
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{}\" \
         viewBox=\"0 0 {width} {height}\" role=\"img\" stroke-linejoin=\"round\">\n{title}{body}",
        scene.bottom
    ))
}

pub fn png(scene: &Scene) -> Result<Vec<u8>> {
    let (width, height) = canvas(scene);
    let mut fine = vec![0; width as usize * height as usize * 3];
    paint(scene, BitMapBackend::with_buffer(&mut fine, (width, height)), BITMAP)?;

    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width / 2, height / 2);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header().map_err(failed)?;
    writer.write_image_data(&halved(&fine, width as usize)).map_err(failed)?;
    writer.finish().map_err(failed)?;
    Ok(file)
}

fn canvas(scene: &Scene) -> (u32, u32) {
    (length(WIDTH), length(scene.bottom))
}

/// Averages each two by two block of RGB pixels, which smooths the edges.
fn halved(pixels: &[u8], width: usize) -> Vec<u8> {
    let mut half = Vec::with_capacity(pixels.len() / 4);
    for rows in pixels.chunks_exact(width * 6) {
        let (upper, lower) = rows.split_at(width * 3);
        for (upper, lower) in upper.chunks_exact(6).zip(lower.chunks_exact(6)) {
            for channel in 0..3 {
                let block =
                    [upper[channel], upper[channel + 3], lower[channel], lower[channel + 3]];
                half.push((block.map(u16::from).iter().sum::<u16>() / 4) as u8);
            }
        }
    }
    half
}

fn paint(scene: &Scene, mut backend: impl DrawingBackend, quirks: Quirks) -> Result<()> {
    backend.draw_rect((0, 0), fine((WIDTH, scene.bottom)), &PAPER, true).map_err(failed)?;
    for shape in &scene.shapes {
        paint_shape(shape, &mut backend, quirks)?;
    }
    for text in scene.texts.iter().filter(|text| !text.content.is_empty()) {
        paint_text(text, &mut backend, quirks)?;
    }
    backend.present().map_err(failed)
}

fn paint_shape(shape: &Shape, backend: &mut impl DrawingBackend, quirks: Quirks) -> Result<()> {
    match shape {
        Shape::Line { points, width, colour } => {
            let stroke = colour.stroke_width(length(*width));
            let mut path: Vec<_> = points.iter().copied().map(fine).collect();
            path.dedup();
            if quirks.joins_lines {
                backend.draw_path(path, &stroke)
            } else {
                path.windows(2).try_for_each(|ends| {
                    backend.draw_path(ends.iter().copied(), &stroke)?;
                    backend.draw_circle(ends[1], length(width / 2.0), colour, true)
                })
            }
        }
        Shape::Block { area, colour } => {
            let (from, to) = (fine((area.left, area.top)), fine((area.right, area.bottom)));
            backend.draw_rect(from, to, colour, true)
        }
        &Shape::Mark { place: (x, y), marker, radius, colour, opacity } => {
            let fill = colour.mix(opacity);
            let corner = |&(dx, dy): &Point| fine((x + dx * radius, y + dy * radius));
            match marker.corners() {
                [] => backend.draw_circle(fine((x, y)), length(radius), &fill, true),
                corners => backend.fill_polygon(corners.iter().map(corner), &fill),
            }
        }
    }
    .map_err(failed)
}

fn paint_text(text: &Text, backend: &mut impl DrawingBackend, quirks: Quirks) -> Result<()> {
    let Text { place: (x, y), font, .. } = *text;
    let shift = (BASELINE - quirks.ascent) * font.size;
    let (top, turn) = match text.upright {
        true => ((x + shift, y), FontTransform::Rotate270),
        false => ((x, y + shift), FontTransform::None),
    };
    let anchor = match text.anchor {
        Anchor::Start => HPos::Left,
        Anchor::Middle => HPos::Center,
        Anchor::End => HPos::Right,
    };
    let face = font.sized(font.size * FINE * quirks.size_per_em).transform(turn);
    let style = face.color(&text.colour).pos(Pos::new(anchor, VPos::Top));
    backend.draw_text(&text.content, &style, fine(top)).map_err(failed)
}

fn fine((x, y): Point) -> (i32, i32) {
    ((x * FINE).round() as i32, (y * FINE).round() as i32)
}

fn length(pixels: f64) -> u32 {
    (pixels * FINE).round() as u32
}

fn failed(cause: impl Display) -> Error {
    Error::data(format!("cannot draw the picture: {cause}"))
}
