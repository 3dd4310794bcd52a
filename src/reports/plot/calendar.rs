//! Ticks at the starts of years, months, days or hours.

use jiff::civil::{DateTime, date};
use jiff::{SignedDuration, ToSpan};

const MOST_TICKS: f64 = 7.0;
const EPOCH: DateTime = date(1970, 1, 1).at(0, 0, 0, 0);

/// For a range of days since 1970, unless it is beyond the calendar or within a few minutes.
pub fn ticks((low, high): (f64, f64)) -> Option<Vec<(f64, String)>> {
    let start = EPOCH.checked_add(SignedDuration::from_secs((low * 86_400.0) as i64)).ok()?;
    let least = (high - low) / MOST_TICKS;
    let among =
        |steps: &[i16], days: f64| steps.iter().copied().find(|&it| f64::from(it) * days >= least);
    let (first, step, pattern) = if let Some(minutes) =
        among(&[1, 5, 15, 30, 60, 180, 360, 720], 1.0 / 1440.0)
    {
        (start.start_of_day(), minutes.minutes(), if high < 2.0 { "%H:%M" } else { "%m-%d %H:%M" })
    } else if let Some(days) = among(&[1, 2, 7, 14], 1.0) {
        (start.start_of_day(), days.days(), "%Y-%m-%d")
    } else if let Some(months) = among(&[1, 2, 3, 6], 30.4) {
        (start.first_of_year().start_of_day(), months.months(), "%Y-%m")
    } else {
        let years = among(&[1, 2, 5, 10, 20, 50, 100, 200, 500], 365.0)?;
        (DateTime::new(start.year() / years * years, 1, 1, 0, 0, 0, 0).ok()?, years.years(), "%Y")
    };
    let tick = |at: DateTime| {
        (at.duration_since(EPOCH).as_secs_f64() / 86_400.0, at.strftime(pattern).to_string())
    };
    let ticks =
        first.series(step).map(tick).skip_while(|it| it.0 < low).take_while(|it| it.0 <= high);
    Some(ticks.collect()).filter(|ticks: &Vec<_>| !ticks.is_empty())
}

#[test]
fn ticks_fall_on_the_calendar() {
    let labels = |ends| Vec::from_iter(ticks(ends).unwrap().into_iter().map(|tick| tick.1));
    assert_eq!(labels((-100.0, 1500.0)), ["1970", "1971", "1972", "1973", "1974"]);
    assert_eq!(labels((20.0, 140.0)), ["1970-02", "1970-03", "1970-04", "1970-05"]);
    assert_eq!(labels((0.3, 0.8)), ["09:00", "12:00", "15:00", "18:00"]);
}
