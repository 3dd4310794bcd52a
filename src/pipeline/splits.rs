//! Which rows are held out: at random, the latest, or whole groups.

use std::collections::HashSet;

use mlshop_estimators::diagnostic::{Diagnostic, Topic};
use mlshop_estimators::estimator::training::select;
use mlshop_estimators::estimator::{Task, require};
use mlshop_estimators::kernels::sort_ascending;
use mlshop_estimators::message::Message;
use mlshop_estimators::model_selection::{
    Folds, GroupKFold, GroupShuffleSplit, KFold, Partition, Split, StratifiedKFold, TimeSeriesSplit,
};
use mlshop_estimators::wording::{list, quoted};
use mlshop_estimators::{Error, Result, message};
use mlshop_tables::{Column, ColumnType, Values};
use ndarray::ArrayView1;

use super::examples::Examples;
use super::recipe::{Log, Recipe};
use super::roles::FeatureSet;
use super::target::Target;

/// This share of test rows that repeat a training row is worth a note.
const MANY_REPEATS: f64 = 0.1;
/// A column orders the rows if so many of its steps, and such a share of them, go one way.
const ORDERED_STEPS: usize = 20;
const ORDERED_SHARE: f64 = 0.8;

impl Recipe {
    /// The table's rows to train on and to test on.
    pub(super) fn split(&self, examples: &Examples, log: &mut Log) -> Result<Partition> {
        let (share, count) = (self.test_size, examples.n_rows());
        require::that((0.0..1.0).contains(&share), "test_size", share, "at least 0 and below 1")?;
        let (target, targets) = examples.supervised()?;
        require_one_way(examples, self.stratify)?;
        let tested = (share * count as f64).ceil() as usize;
        if self.stratify && target.task() == Task::Regression {
            let message = message!([stratify] " needs classes, but the task is regression");
            return Err(Error::usage(message));
        } else if share == 0.0 {
            return Ok(Partition { train: examples.rows.clone(), test: Vec::new() });
        } else if tested >= count {
            return Err(Error::data(message!(
                "holding out {share} of the rows leaves none of the {count} to train on; lower "
                    [test_size]
            )));
        }
        let split = Split::test_share(share).random_state(self.seed);
        let places = if !examples.times.is_empty() {
            latest(&periods(examples, &examples.rows), count - tested)?
        } else if !examples.groups.is_empty() {
            let splitter = GroupShuffleSplit::new(1).test_share(share).random_state(self.seed);
            let groups = select(&examples.groups, &examples.rows);
            let folds = splitter.split(&ArrayView1::from(&groups));
            folds
                .map_err(|error| error.within(message!([group])))?
                .iter()
                .next()
                .expect("there is one")
        } else if self.stratify {
            let labels = targets.select(&examples.rows);
            let lone = classes_with(target, &target.class_counts(&labels), |count| count == 1);
            if let Some(lone) = lone {
                let message = message!(
                    [stratify] " needs two rows of each class, but {lone} one; remove such rows, "
                    "or leave the flag out"
                );
                return Err(Error::data(message));
            }
            split.stratified_indices(&ArrayView1::from(labels.indices()))?
        } else {
            split.indices(count)?
        };
        let rows = in_table(&examples.rows, &places);
        log.extend(dependence_notes(examples, &rows));
        Ok(rows)
    }

    /// The folds, as places among these rows of the table.
    pub(super) fn make_folds(
        &self,
        examples: &Examples,
        rows: &[usize],
        log: &mut Log,
    ) -> Result<Folds> {
        let ((target, targets), folds) = (examples.supervised()?, self.folds);
        require::at_least("folds", folds, 2)?;
        require_one_way(examples, false)?;
        let too_few = |need: &str, have: usize| {
            Error::data(message!("{folds} folds need {need}, but there are {have}; lower "[folds]))
        };
        if !examples.times.is_empty() {
            let periods = periods(examples, rows);
            let by_period = TimeSeriesSplit::new(folds).split(periods.len());
            let by_period =
                by_period.map_err(|_| too_few("more different times", periods.len()))?;
            let places = |at: &[usize]| at.iter().flat_map(|&at| &periods[at]).copied().collect();
            let parts: Vec<Partition> = by_period.iter().collect();
            return Folds::listed(rows.len(), folds, |fold| Partition {
                train: places(&parts[fold].train),
                test: places(&parts[fold].test),
            });
        } else if !examples.groups.is_empty() {
            let groups = select(&examples.groups, rows);
            let by_group = GroupKFold::new(folds).split(&ArrayView1::from(&groups));
            let count = || groups.iter().collect::<HashSet<_>>().len();
            return by_group.map_err(|_| too_few("as many groups", count()));
        }

        let splits = if target.task() == Task::Regression {
            // R² is undefined on a single row.
            if rows.len() / 2 < folds {
                return Err(too_few("two rows each", rows.len()));
            }
            KFold::new(folds).shuffle(true).random_state(self.seed).split(rows.len())?
        } else {
            let labels = targets.select(rows);
            let counts = target.class_counts(&labels);
            if counts.iter().all(|&count| count == 1) {
                let message = message!(
                    "every class has just one row; for a quantity, pass " [task] " regression"
                );
                return Err(Error::data(message));
            }
            if let Some(&most) = counts.iter().max().filter(|&&most| most < folds) {
                return Err(too_few("as many rows of the largest class", most));
            }
            log.extend(classes_with(target, &counts, |count| count < folds).map(|rare| {
                let message =
                    format!("{rare} fewer rows than there are folds, so some folds test none");
                Topic::RareClass.warning(message)
            }));
            let splitter = StratifiedKFold::new(folds).shuffle(true).random_state(self.seed);
            splitter.split(&ArrayView1::from(labels.indices()))?
        };
        let first = splits.iter().next().expect("there are two folds or more");
        log.extend(dependence_notes(examples, &in_table(rows, &first)));
        Ok(splits)
    }
}

/// Turns places among some rows of the table into those rows.
pub(super) fn in_table(rows: &[usize], places: &Partition) -> Partition {
    Partition { train: select(rows, &places.train), test: select(rows, &places.test) }
}

fn require_one_way(examples: &Examples, stratify: bool) -> Result<()> {
    let given = [!examples.times.is_empty(), !examples.groups.is_empty(), stratify];
    let mut flags =
        ["time", "group", "stratify"].map(Message::option).into_iter().zip(given).filter(|it| it.1);
    let (Some((one, _)), Some((other, _))) = (flags.next(), flags.next()) else { return Ok(()) };
    let message =
        message!((one) " and " (other) " each decide which rows are held out; give only one");
    Err(Error::usage(message))
}

/// The places of the rows at each time, earliest first. No split parts rows of one time.
fn periods(examples: &Examples, rows: &[usize]) -> Vec<Vec<usize>> {
    let time = |&place: &usize| examples.times[rows[place]];
    let mut places: Vec<usize> = (0..rows.len()).collect();
    sort_ascending(&mut places, time);
    places.chunk_by(|a, b| time(a) == time(b)).map(<[usize]>::to_vec).collect()
}

/// Cuts between two periods, so that as near as can be to `trained` rows come before the cut.
fn latest(periods: &[Vec<usize>], trained: usize) -> Result<Partition> {
    let before = periods[..periods.len() - 1].iter().scan(0, |before, period| {
        *before += period.len();
        Some(*before)
    });
    let cut = before.min_by_key(|before| before.abs_diff(trained));
    let cut = cut.ok_or_else(|| {
        Error::data(message!(
            [time] " needs rows of at least two different times"
        ))
    })?;
    let mut train = periods.concat();
    Ok(Partition { test: train.split_off(cut), train })
}

/// The signs that a random split flatters the model.
fn dependence_notes(examples: &Examples, rows: &Partition) -> Vec<Diagnostic> {
    if !examples.times.is_empty() || !examples.groups.is_empty() {
        return Vec::new();
    }
    let series = examples.features().find(|column| is_time_order(column)).map(|column| {
        let name = quoted(column.name());
        Topic::TimeOrder.note(message!(
            "the rows are in the order of {name}, like a time series, and a random split lets the "
            "model learn from the future; " [time] " {name} tests on the latest rows"
        )).about(&[column.name()])
    });
    let share = repeated_share(examples, rows);
    let repeats = (share >= MANY_REPEATS).then(|| {
        let percent = 100.0 * share;
        Topic::RepeatedRows.note(message!(
            "{percent:.0}% of the test rows repeat a training row; if they are copies, the scores "
            "are too high, so remove them or keep them together with " [group]
        ))
    });
    series.into_iter().chain(repeats).collect()
}

/// Whether the column holds times, and the rows nearly follow them one way or the other.
fn is_time_order(column: &Column) -> bool {
    let name = column.name().to_lowercase();
    let is_named_so =
        ["year", "month", "week", "day", "date", "time", "timestamp"].contains(&&*name);
    let is_time = column.column_type() == ColumnType::Date || is_named_so;
    let steps = column.numbers().filter(|_| is_time).unwrap_or_default().windows(2);
    let rises = steps.clone().filter(|step| step[0] < step[1]).count();
    let falls = steps.filter(|step| step[0] > step[1]).count();
    let one_way = rises.max(falls);
    one_way >= ORDERED_STEPS && one_way as f64 >= ORDERED_SHARE * (rises + falls) as f64
}

/// The share of the test rows whose features and target are those of a training row, by hash.
fn repeated_share(examples: &Examples, Partition { train, test }: &Partition) -> f64 {
    fn mix(hashes: &mut [u64], values: impl Iterator<Item = u64>) {
        for (hash, value) in hashes.iter_mut().zip(values) {
            let product = (*hash ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            *hash = product ^ (product >> 32);
        }
    }
    let mut hashes = vec![1; examples.table.n_rows()];
    for (column, _) in examples.chosen(FeatureSet::Rich).unwrap_or_default() {
        match column.values() {
            Values::Numbers(numbers) => mix(&mut hashes, numbers.iter().map(|it| it.to_bits())),
            Values::Categories(text) => mix(&mut hashes, text.codes().iter().map(|&it| it.into())),
        }
    }
    if let Ok((_, targets)) = examples.supervised() {
        mix(&mut hashes, targets.values().iter().map(|it| it.to_bits()));
        mix(&mut hashes, targets.indices().iter().map(|&it| it as u64));
    }
    let seen: HashSet<u64> = train.iter().map(|&row| hashes[row]).collect();
    test.iter().filter(|&&row| seen.contains(&hashes[row])).count() as f64 / test.len() as f64
}

/// The start of a sentence on the classes whose counts are wanted: `the class "a" has`.
pub(super) fn classes_with(
    target: &Target,
    counts: &[usize],
    is_wanted: impl Fn(usize) -> bool,
) -> Option<String> {
    let counted = target.classes().iter().zip(counts);
    let names: Vec<_> =
        counted.filter(|(_, count)| is_wanted(**count)).map(|(name, _)| name).collect();
    match names[..] {
        [] => None,
        [name] => Some(format!("the class {} has", quoted(name))),
        _ => Some(format!("the classes {} have", list(names, 5))),
    }
}
