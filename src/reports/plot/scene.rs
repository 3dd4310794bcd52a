//! A picture laid out as plain shapes, from the top down. Both file formats are painted from it.

use mlshop_estimators::wording::grouped;

use super::font::{self, Font};
use super::style::{self, Colour, Marker};

pub const WIDTH: f64 = 720.0;
pub const MARGIN: f64 = 16.0;
pub const INNER_WIDTH: f64 = WIDTH - 2.0 * MARGIN;

/// Pixels to the right of, and below, the top left corner.
pub type Point = (f64, f64);

#[derive(Clone, Copy, Debug)]
pub struct Area {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Area {
    pub fn at((left, top): Point, width: f64, height: f64) -> Self {
        Self { left, top, right: left + width, bottom: top + height }
    }

    pub fn between(a: Point, b: Point) -> Self {
        Self::at((a.0.min(b.0), a.1.min(b.1)), (a.0 - b.0).abs(), (a.1 - b.1).abs())
    }

    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn height(self) -> f64 {
        self.bottom - self.top
    }

    pub fn centre(self) -> Point {
        (self.left.midpoint(self.right), self.top.midpoint(self.bottom))
    }
}

/// Which part of a text lies at its place.
#[derive(Clone, Copy, Debug)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

/// One line of printable text, whose place is halfway up its letters.
#[derive(Debug)]
pub struct Text {
    pub content: String,
    pub place: Point,
    pub anchor: Anchor,
    pub font: Font,
    pub colour: Colour,
    /// Whether it reads from the bottom up.
    pub upright: bool,
}

#[derive(Debug)]
pub enum Shape {
    Line { points: Vec<Point>, width: f64, colour: Colour },
    Block { area: Area, colour: Colour },
    Mark { place: Point, marker: Marker, radius: f64, colour: Colour, opacity: f64 },
}

/// What stands for a group in the legend.
#[derive(Clone, Copy)]
pub enum Key {
    Swatch,
    Marker,
}

#[derive(Debug)]
pub struct Scene {
    pub shapes: Vec<Shape>,
    /// Painted over the shapes.
    pub texts: Vec<Text>,
    /// Where free space starts; in a finished scene, its height.
    pub bottom: f64,
    notes: Vec<String>,
}

impl Scene {
    pub fn new(title: &str) -> Self {
        let mut scene = Self { shapes: vec![], texts: vec![], bottom: MARGIN, notes: vec![] };
        scene.paragraph(title, font::TITLE, style::INK);
        scene.bottom += 8.0;
        scene
    }

    /// Puts the notes under the picture, and closes it.
    pub fn finish(mut self) -> Self {
        self.bottom += 4.0;
        for note in std::mem::take(&mut self.notes) {
            self.paragraph(&note, font::SMALL, style::MUTED);
        }
        self.bottom = (self.bottom + MARGIN / 2.0).ceil();
        self
    }

    /// Tells the reader what the picture does not show.
    pub fn note(&mut self, text: impl Into<String>) {
        self.notes.push(text.into());
    }

    /// At most `limit` of the items, with a note if there are more.
    pub fn first<'a, T>(&mut self, items: &'a [T], limit: usize, plural: &str) -> &'a [T] {
        if items.len() > limit {
            self.note(format!("Showing the first {limit} of {} {plural}.", grouped(items.len())));
        }
        &items[..items.len().min(limit)]
    }

    pub fn note_not_finite(&mut self, count: usize) {
        if count > 0 {
            self.note(format!("Left out as missing or infinite: {}.", grouped(count)));
        }
    }

    /// Takes a strip of the free space, and returns the height of its middle.
    pub fn strip(&mut self, height: f64) -> f64 {
        self.bottom += height;
        self.bottom - height / 2.0
    }

    /// Lists the named groups in as many rows as they need.
    pub fn legend(&mut self, names: impl IntoIterator<Item = (usize, impl AsRef<str>)>, key: Key) {
        const KEY_WIDTH: f64 = 17.0;
        const GAP: f64 = 18.0;
        let (mut x, mut y) = (f64::INFINITY, 0.0);
        for (group, name) in names {
            let name = font::SMALL.shortened(name.as_ref(), INNER_WIDTH / 3.0 - KEY_WIDTH - GAP);
            if name.is_empty() {
                continue;
            }
            let width = KEY_WIDTH + font::SMALL.width(&name);
            if x + width > WIDTH - MARGIN {
                (x, y) = (MARGIN, self.strip(18.0));
            }
            match key {
                Key::Swatch => self.block(Area::at((x, y - 5.5), 11.0, 11.0), style::colour(group)),
                Key::Marker => self.mark((x + 6.0, y), group, 4.5, 1.0),
            }
            self.text(name, (x + KEY_WIDTH, y), Anchor::Start, font::SMALL);
            x += width + GAP;
        }
        self.bottom += 8.0;
    }

    pub fn text(&mut self, content: String, place: Point, anchor: Anchor, font: Font) -> &mut Text {
        self.texts.push_mut(Text {
            content,
            place,
            anchor,
            font,
            colour: style::INK,
            upright: false,
        })
    }

    pub fn line(&mut self, points: impl Into<Vec<Point>>, width: f64, colour: Colour) {
        self.shapes.push(Shape::Line { points: points.into(), width, colour });
    }

    pub fn dashed_line(&mut self, from: Point, to: Point, colour: Colour) {
        let dashes = ((to.0 - from.0).hypot(to.1 - from.1) / 10.0).ceil();
        let along =
            |share: f64| (from.0 + (to.0 - from.0) * share, from.1 + (to.1 - from.1) * share);
        for dash in (0..dashes as u32).map(f64::from) {
            self.line([along(dash / dashes), along((dash + 0.6) / dashes)], 1.25, colour);
        }
    }

    pub fn block(&mut self, area: Area, colour: Colour) {
        self.shapes.push(Shape::Block { area, colour });
    }

    pub fn outline(&mut self, Area { left, top, right, bottom }: Area, colour: Colour) {
        let corners = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)];
        self.line(corners, 1.0, colour);
    }

    /// A point in the colour and shape of its group.
    pub fn mark(&mut self, place: Point, group: usize, radius: f64, opacity: f64) {
        let (marker, colour) = (style::marker(group), style::colour(group));
        self.shapes.push(Shape::Mark { place, marker, radius, colour, opacity });
    }

    fn paragraph(&mut self, text: &str, font: Font, colour: Colour) {
        for line in font.wrapped(text, INNER_WIDTH, 2) {
            let y = self.strip(font.leading());
            self.text(line, (MARGIN, y), Anchor::Start, font).colour = colour;
        }
    }
}
