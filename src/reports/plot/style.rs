//! Colours and markers.

use plotters::style::RGBColor;

pub type Colour = RGBColor;

pub const PAPER: Colour = RGBColor(0xff, 0xff, 0xff);
pub const INK: Colour = RGBColor(0x22, 0x27, 0x2e);
pub const MUTED: Colour = RGBColor(0x57, 0x60, 0x6a);
pub const RULE: Colour = RGBColor(0x8c, 0x95, 0x9f);
pub const GRID: Colour = RGBColor(0xe4, 0xe8, 0xec);
pub const DEEP: Colour = RGBColor(0x00, 0x4a, 0x7c);

/// Okabe and Ito's colours for colour-blind readers, with a darker yellow and a softer black.
const PALETTE: [Colour; 8] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x3d, 0x44, 0x4d),
    RGBColor(0xd4, 0xc8, 0x2a),
];

const MARKERS: [Marker; 5] =
    [Marker::Disc, Marker::Square, Marker::TriangleUp, Marker::Diamond, Marker::TriangleDown];

pub const COLOURS: usize = PALETTE.len();

/// The two counts have no common factor, so this many groups differ in colour or in shape.
pub const DISTINCT_GROUPS: usize = PALETTE.len() * MARKERS.len();

#[derive(Clone, Copy, Debug)]
pub enum Marker {
    Disc,
    Square,
    TriangleUp,
    Diamond,
    TriangleDown,
}

impl Marker {
    /// The outline, with about the area of a disc of radius 1. A disc has no corners.
    pub fn corners(self) -> &'static [(f64, f64)] {
        match self {
            Self::Disc => &[],
            Self::Square => &[(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
            Self::TriangleUp => &[(0.0, -1.3), (1.25, 0.95), (-1.25, 0.95)],
            Self::Diamond => &[(0.0, -1.3), (1.2, 0.0), (0.0, 1.3), (-1.2, 0.0)],
            Self::TriangleDown => &[(0.0, 1.3), (1.25, -0.95), (-1.25, -0.95)],
        }
    }
}

pub fn colour(group: usize) -> Colour {
    PALETTE[group % PALETTE.len()]
}

pub fn marker(group: usize) -> Marker {
    MARKERS[group % MARKERS.len()]
}

/// From the paper's white at strength 0 to the colour itself at 1.
pub fn tint(RGBColor(red, green, blue): Colour, strength: f64) -> Colour {
    let channel = |full: u8| (255.0 + (f64::from(full) - 255.0) * strength).round() as u8;
    RGBColor(channel(red), channel(green), channel(blue))
}
