//! The plotting area, with its grid, tick labels and axis titles.

use super::calendar;
use super::font::{LABEL, SMALL};
use super::scale::Scale;
use super::scene::{Anchor, Area, MARGIN, Point, Scene, WIDTH};
use super::style::{GRID, MUTED, RULE};

pub const USUAL_HEIGHT: f64 = 320.0;

/// The most names that an axis can show side by side.
pub const MAX_NAMES: usize = 40;

const GAP: f64 = 7.0;
const RIGHT_EDGE: f64 = WIDTH - MARGIN - 8.0;
const SIDE_NAME_ROOM: f64 = 190.0;
const UPRIGHT_NAME_ROOM: f64 = 130.0;

/// The titles of the horizontal and the vertical axis.
#[derive(Clone, Debug, Default)]
pub struct Titles {
    pub x: String,
    pub y: String,
    /// Whether each counts days since 1970.
    pub dates: [bool; 2],
}

#[derive(Clone, Copy)]
pub enum Axis<'a> {
    Numbers(Scale),
    /// Slots of equal size, from the left or from the top. Slot i reaches from i to i + 1.
    Names(&'a [String]),
}

pub struct Frame<'a> {
    pub area: Area,
    x: Axis<'a>,
    y: Axis<'a>,
}

impl<'a> Frame<'a> {
    /// Draws a frame as wide as the scene allows in its free space.
    pub fn draw(scene: &mut Scene, titles: &Titles, x: Axis<'a>, y: Axis<'a>, height: f64) -> Self {
        Self::draw_within(scene, titles, (x, WIDTH), (y, height))
    }

    /// As `draw`, but at most `width` wide.
    pub fn draw_within(
        scene: &mut Scene,
        titles: &Titles,
        (x, width): (Axis<'a>, f64),
        (y, height): (Axis<'a>, f64),
    ) -> Self {
        let side_labels = y.labels(7, titles.dates[1]);
        let texts: Vec<&String> = side_labels.iter().map(|(_, text)| text).collect();
        let label_room = SMALL.room_for(&texts, SIDE_NAME_ROOM);
        let title_room = if titles.y.is_empty() { 0.0 } else { LABEL.leading() + GAP };
        let left = MARGIN + title_room + label_room + GAP;
        let area = Area::at((left, scene.bottom + GAP), width.min(RIGHT_EDGE - left), height);
        let frame = Self { area, x, y };

        for (&(value, _), text) in side_labels.iter().zip(SMALL.shortened_apart(&texts, label_room))
        {
            let level = frame.y(value);
            if matches!(y, Axis::Numbers(_)) {
                scene.line([(left, level), (area.right, level)], 1.0, GRID);
            }
            scene.text(text, (left - GAP, level), Anchor::End, SMALL);
        }
        scene.bottom = area.bottom + GAP;
        match x {
            Axis::Numbers(_) => frame.draw_x_ticks(scene, titles.dates[0]),
            Axis::Names(names) => frame.draw_x_names(scene, names),
        }
        frame.title(scene, titles);
        frame
    }

    pub fn x(&self, value: f64) -> f64 {
        self.area.left + self.x.share(value) * self.area.width()
    }

    pub fn y(&self, value: f64) -> f64 {
        match self.y {
            Axis::Numbers(_) => self.area.bottom - self.y.share(value) * self.area.height(),
            Axis::Names(_) => self.area.top + self.y.share(value) * self.area.height(),
        }
    }

    pub fn place(&self, (x, y): (f64, f64)) -> Point {
        (self.x(x), self.y(y))
    }

    /// Draws the left and the bottom edge.
    pub fn edges(&self, scene: &mut Scene) {
        let Area { left, top, right, bottom } = self.area;
        scene.line([(left, top), (left, bottom), (right, bottom)], 1.0, RULE);
    }

    fn draw_x_ticks(&self, scene: &mut Scene, are_dates: bool) {
        let level = scene.strip(SMALL.leading());
        let mut free_from = 0.0;
        for (value, text) in self.x.labels(10, are_dates) {
            let (x, half) = (self.x(value), SMALL.width(&text) / 2.0);
            scene.line([(x, self.area.top), (x, self.area.bottom)], 1.0, GRID);
            if x - half >= free_from && x + half <= WIDTH {
                scene.text(text, (x, level), Anchor::Middle, SMALL);
                free_from = x + half + GAP;
            }
        }
    }

    /// Writes the names level, on up to three lines, if every word fits; otherwise upright.
    fn draw_x_names(&self, scene: &mut Scene, names: &[String]) {
        let room = self.area.width() / names.len() as f64 - 4.0;
        let wrapped: Vec<_> = names.iter().map(|name| SMALL.wrapped(name, room, 3)).collect();
        let is_whole = !wrapped.iter().flatten().any(|line| line.contains('…'));
        let middle = |slot: usize| self.x(slot as f64 + 0.5);
        let top = scene.bottom;
        if is_whole || room >= UPRIGHT_NAME_ROOM {
            for (slot, lines) in wrapped.into_iter().enumerate() {
                for (index, line) in lines.into_iter().enumerate() {
                    let level = top + (index as f64 + 0.5) * SMALL.leading();
                    scene.text(line, (middle(slot), level), Anchor::Middle, SMALL);
                    scene.bottom = scene.bottom.max(level + SMALL.leading() / 2.0);
                }
            }
        } else {
            let room = SMALL.room_for(names, UPRIGHT_NAME_ROOM);
            for (slot, name) in SMALL.shortened_apart(names, room).into_iter().enumerate() {
                scene.text(name, (middle(slot), top), Anchor::End, SMALL).upright = true;
            }
            scene.bottom += room;
        }
    }

    fn title(&self, scene: &mut Scene, titles: &Titles) {
        let (x, y) = self.area.centre();
        if !titles.y.is_empty() {
            let text = LABEL.shortened(&titles.y, self.area.height() + 2.0 * GAP);
            let text = scene.text(text, (MARGIN + LABEL.size / 2.0, y), Anchor::Middle, LABEL);
            (text.colour, text.upright) = (MUTED, true);
        }
        if !titles.x.is_empty() {
            let level = scene.strip(LABEL.leading() + GAP) + 2.0;
            let text = LABEL.shortened(&titles.x, self.area.width());
            scene.text(text, (x, level), Anchor::Middle, LABEL).colour = MUTED;
        }
    }
}

impl Axis<'_> {
    fn share(self, value: f64) -> f64 {
        match self {
            Self::Numbers(scale) => scale.share(value),
            Self::Names(names) => value / names.len() as f64,
        }
    }

    fn labels(self, ticks: usize, are_dates: bool) -> Vec<(f64, String)> {
        match self {
            Self::Numbers(scale) if are_dates => {
                calendar::ticks(scale.ends()).unwrap_or_else(|| scale.ticks(ticks))
            }
            Self::Numbers(scale) => scale.ticks(ticks),
            Self::Names(names) => {
                (0..).map(|slot| f64::from(slot) + 0.5).zip(names.to_vec()).collect()
            }
        }
    }
}
