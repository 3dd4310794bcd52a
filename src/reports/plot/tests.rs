//! Every kind of chart, on awkward values and names, keeps its layout.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::scene::{Anchor, Area, Shape, Text, WIDTH};
use super::*;

fn bounds(text: &Text) -> Area {
    let (length, size) = (text.font.width(&text.content), text.font.size);
    let before = match text.anchor {
        Anchor::Start => 0.0,
        Anchor::Middle => length / 2.0,
        Anchor::End => length,
    };
    let (x, y) = text.place;
    match text.upright {
        true => Area::at((x - size / 2.0, y + before - length), size, length),
        false => Area::at((x - before, y - size / 2.0), length, size),
    }
}

#[track_caller]
fn assert_tidy(picture: &Picture) {
    let scene = picture.scene().unwrap();
    let inside = |(x, y)| (0.0..=WIDTH).contains(&x) && (0.0..=scene.bottom).contains(&y);
    let holds = |area: Area| inside((area.left, area.top)) && inside((area.right, area.bottom));
    for shape in &scene.shapes {
        let is_inside = match shape {
            Shape::Line { points, .. } => points.iter().copied().all(inside),
            Shape::Block { area, .. } => holds(*area) && area.width() >= 0.0,
            Shape::Mark { place, .. } => inside(*place),
        };
        assert!(is_inside, "{shape:?} is cut off");
    }
    let texts = scene.texts.iter().filter(|text| !text.content.is_empty());
    let texts: Vec<_> = texts.map(|text| (text, bounds(text))).collect();
    for (index, (text, a)) in texts.iter().enumerate() {
        assert!(holds(*a), "{text:?} is cut off");
        assert!(
            !text.content.contains(mlshop_estimators::wording::is_active),
            "{text:?} is not printable"
        );
        for (other, b) in &texts[..index] {
            let apart =
                a.right <= b.left || b.right <= a.left || a.bottom <= b.top || b.bottom <= a.top;
            assert!(apart, "{text:?} overlaps {other:?}");
        }
    }
}

fn full_tree(names: &[String], levels: usize) -> TreeNode {
    let node = TreeNode::new(names).class(levels);
    let child = || full_tree(names, levels - 1);
    if levels == 0 { node } else { node.children(child(), child()) }
}

fn every_chart(names: &[String], values: &[f64]) -> Vec<Picture> {
    let n = names.len();
    let title = names.concat();
    let from = |start: usize| values.iter().copied().cycle().skip(start).take(n);
    let series =
        || (0..n).map(|group| Series::new(&names[group], from(group).zip(from(group + 1))));
    let bars = || (0..n % 4).map(|group| Bars::new(&names[group], from(group)).errors(from(2)));
    let matrix =
        Array2::from_shape_fn((n, n), |(row, column)| values[(row + column) % values.len()]);
    let mut heights: Vec<f64> = from(0).filter(|height| height.is_finite()).collect();
    heights.sort_by(f64::total_cmp);
    let rows = heights.len() + 1;
    let chain = (0..)
        .zip(heights)
        .map(|(i, height)| (if i == 0 { 0 } else { rows + i - 1 }, i + 1, height));
    let pictures = [
        Picture::lines(&title, series()),
        Picture::scatter(&title, series()),
        Picture::predicted_against_actual(&title, series()),
        Picture::bars(&title, names, bars()),
        Picture::horizontal_bars(&title, names, bars()),
        Picture::histogram(&title, values.to_vec()),
        Picture::heat_map(&title, names, names, matrix.view()),
        Picture::dendrogram(&title, chain, (0..rows).map(|row| (row + 3).saturating_sub(rows))),
        Picture::tree(&title, full_tree(names, n % 6)),
        Picture::images(&title, names.iter().take(7).map(|name| (name.clone(), matrix.view()))),
    ];
    pictures.map(|picture| picture.axes(&title, &title)).into()
}

fn awkward_value() -> impl Strategy<Value = f64> {
    let edges = [0.0, 1.0, 1.0 + f64::EPSILON, 5e-324, 1e-300, f64::MAX, f64::MIN, f64::NAN];
    prop_oneof![any::<f64>(), -9.0..9.0, 1e15..1.000001e15, prop::sample::select(edges.to_vec())]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        max_shrink_iters: 0,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn nothing_overlaps_or_is_cut_off(
        names in prop::collection::vec("[a-z]{0,3}|[Wi 語<\n\u{1b}]{0,60}", 0..45),
        values in prop::collection::vec(awkward_value(), 1..4),
    ) {
        every_chart(&names, &values).iter().for_each(assert_tidy);
    }
}

#[test]
fn any_two_extreme_values_can_be_drawn() {
    let sizes = [0.0, 5e-324, 1e-285, 1.0, 1.0 + 1e-10, 1e17, 1.7e308, f64::MAX, f64::INFINITY];
    let extremes = || sizes.iter().flat_map(|&size| [size, -size]);
    for pair in extremes().flat_map(|a| extremes().map(move |b| [a, b])) {
        every_chart(&["a".into(), "b".into()], &pair).iter().for_each(assert_tidy);
    }
}

#[test]
fn a_thinned_line_keeps_its_spike() {
    let values = (0..100_000).map(|index| f64::from(index == 54_321));
    let scene = Picture::lines("", [Series::numbered("", values)]).scene().unwrap();
    let is_data = |shape: &&Shape| matches!(shape, Shape::Line { points, .. } if points.len() > 3);
    let Some(Shape::Line { points, .. }) = scene.shapes.iter().find(is_data) else { panic!() };
    assert!(points.len() <= 1500);
    assert_eq!(points.iter().filter(|point| point.1 < points[0].1).count(), 1);
}

#[test]
fn a_histogram_counts_each_value_in_its_own_bin() {
    let scene = Picture::histogram("", [1.0, 2.0, 2.0, 2.0, 4.0, 4.0]).scene().unwrap();
    let blocks = scene.shapes.iter().filter_map(|shape| match shape {
        Shape::Block { area, .. } => Some(area.height()),
        _ => None,
    });
    let heights: Vec<f64> = blocks.collect();
    let counts: Vec<f64> = heights.iter().map(|height| (height / heights[0]).round()).collect();
    assert_eq!(counts, [1.0, 3.0, 2.0]);
}
