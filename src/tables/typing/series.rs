//! What a column of dates shows as a whole: which order makes it a series, and which century
//! makes it short.

use crate::date::{self, DateOrder, FIRST_YEAR, Reading, Style};

/// Fewer distinct dates than these may be evenly spaced, or in order, by chance.
const MIN_REGULAR: usize = 4;
const MIN_SORTED: usize = 6;
/// A regular series has this share of its steps at least: more than half, and fewer than weekdays.
const MIN_FILL: f64 = 0.6;

/// The one of several possible `orders` under which the rows are the best series.
pub(super) fn order(
    readings: &[Option<Reading>],
    codes: &[u32],
    orders: &[DateOrder],
) -> Option<DateOrder> {
    let score = |&order: &DateOrder| {
        let values: Vec<_> =
            readings.iter().map(|reading| (*reading)?.days(order, FIRST_YEAR)).collect();
        let mut days: Vec<f64> = values.iter().flatten().map(|value| value.floor()).collect();
        days.sort_by(f64::total_cmp);
        days.dedup();
        let by_row = || codes.iter().filter_map(|&code| values[code as usize].map(f64::floor));
        let is_sorted =
            days.len() >= MIN_SORTED && (by_row().is_sorted() || by_row().rev().is_sorted());
        let span = days.last().zip(days.first()).map_or(0.0, |(last, first)| last - first);
        ((is_regular(&days), is_sorted), span, order)
    };
    let mut scores: Vec<_> = orders.iter().map(score).collect();
    let best = scores.iter().map(|score| score.0).max().filter(|&best| best != (false, false))?;
    scores.retain(|score| score.0 == best);
    // The days of one month are also one day in each of thirty years, and the other way round.
    // Only dashes are written year first often enough for the shorter span to settle that.
    let has_dashes = readings
        .iter()
        .any(|reading| matches!(reading, Some(Reading::Open { style: Style::Dashes, .. })));
    match scores[..] {
        [(.., order)] => Some(order),
        [.., (_, span, DateOrder::YearFirst)]
            if has_dashes && scores.iter().rev().skip(1).all(|other| other.1 > span) =>
        {
            Some(DateOrder::YearFirst)
        }
        [(.., order), (.., DateOrder::YearFirst)] => Some(order),
        _ => None,
    }
}

/// Whether sorted, distinct days are most of an even series, whose steps may vary as months do.
fn is_regular(days: &[f64]) -> bool {
    let steps = days.windows(2).map(|pair| pair[1] - pair[0]);
    let shortest = steps.clone().fold(f64::INFINITY, f64::min);
    days.len() >= MIN_REGULAR
        && steps.clone().filter(|&step| step <= shortest * 1.12).count() * 2 >= days.len()
        && (days.len() - 1) as f64 * shortest >= MIN_FILL * steps.sum::<f64>()
}

/// The first of the hundred years that give these dates their shortest span.
pub(super) fn first_year(readings: &[Option<Reading>], order: DateOrder) -> i16 {
    /// New rows may be a little older than any here.
    const MARGIN: i16 = 10;
    let (mut short, mut full) = ([false; 100], Vec::new());
    if !readings.iter().any(|it| matches!(it, Some(Reading::Open { fields: [.., 0..100], .. }))) {
        return FIRST_YEAR;
    }
    for &reading in readings.iter().flatten() {
        let year = |first| reading.days(order, first).and_then(date::year_of);
        match (year(1900), year(2000)) {
            (Some(early), Some(late)) if early == late => full.push(late),
            (_, Some(late)) => short[late.rem_euclid(100) as usize] = true,
            _ => {}
        }
    }
    let full = [full.iter().min().copied(), full.iter().max().copied()];
    let span = |first: i16| {
        let years = (first..first + 100).filter(|year| short[(year % 100) as usize]);
        let years = years.chain(full.into_iter().flatten());
        years.clone().max().unwrap_or(0) - years.min().unwrap_or(0)
    };
    // Dates that would all lie decades ahead are a century earlier.
    let is_far = full[0].is_none() && (0..100).all(|year| !short[year] || (40..69).contains(&year));
    let usual = if is_far { 1940 } else { FIRST_YEAR };
    let candidates = (usual - 99..=usual).rev();
    let latest = candidates.min_by_key(|&first| span(first)).filter(|&first| first != usual);
    let Some(latest) = latest else { return usual };
    (latest - MARGIN..latest).find(|&first| span(first) == span(latest)).unwrap_or(latest)
}
