//! The layout of each kind of chart.

pub mod bars;
pub mod dendrogram;
pub mod heat_map;
pub mod histogram;
pub mod images;
pub mod points;
pub mod tree;
