//! What the activities of chapter 6 share: loading images, and training in view of the learner.

use mlshop::Result;
use mlshop::datasets::{self, Name};
use mlshop::ndarray::{Array1, Array3, ArrayView1, ArrayView3, Axis};
use mlshop::neural::{Epoch, History, Network, Progress, Scores, Target, Training};
use mlshop::plot::{Picture, Series};
use mlshop::report::{Cell, Report, Table};

use crate::activities::{Options, Phase, grouped};

/// The share of the training rows that every activity of the chapter validates on.
pub const VALIDATION_SPLIT: f64 = 0.2;
/// How many images a picture shows.
const SAMPLES: usize = 20;

/// Images with pixels from 0 to 1, and their classes.
pub struct Images {
    pub pixels: Array3<f32>,
    pub labels: Array1<u8>,
}

/// Loads and describes the training images and the test images.
pub fn load_images(options: &Options, report: &mut Report, name: Name) -> Result<[Images; 2]> {
    let scaled = |images: datasets::Images| Images {
        pixels: images.pixels.mapv(|grey| f32::from(grey) / 255.0),
        labels: images.labels,
    };
    let load = || options.store().images(name).map(|set| [set.train, set.test].map(scaled));
    let [train, test] = options.time(Phase::Read, load)?;
    report.fact("Training images", shape(train.pixels.shape()));
    report.values("Training labels", &train.labels);
    report.fact("Test images", shape(test.pixels.shape()));
    report.values("Test labels", &test.labels);
    Ok([train, test])
}

/// For example "60,000 × 28 × 28".
pub fn shape(lengths: &[usize]) -> String {
    lengths.iter().map(|&length| grouped(length)).collect::<Vec<_>>().join(" × ")
}

pub fn show_layers(report: &mut Report, network: &Network) {
    let summary = network.summary();
    let mut table = Table::new(["Layer", "Output shape", "Parameters"]);
    for layer in summary.layers() {
        let parameters = Cell::number(grouped(layer.parameters));
        table.row([layer.name.into(), shape(&layer.output_shape).into(), parameters]);
    }
    table.row(["Total".into(), Cell::blank(), Cell::number(grouped(summary.parameters()))]);
    report.heading("Network").table(table).figure("parameters", summary.parameters());
}

/// Fits the network under a progress bar, prints each epoch as it ends, and draws the curves.
pub fn fit<T: Target>(
    options: &Options,
    report: &mut Report,
    network: &mut Network,
    (inputs, targets): (ArrayView3<f32>, ArrayView1<T>),
    training: &Training,
) -> Result<History> {
    report.heading("Training").paragraph(format!(
        "The last {:.0}% of the training rows are kept for validation. An epoch's own scores are \
         means over its batches, taken while the network learns and with any dropout on.",
        100.0 * VALIDATION_SPLIT
    ));
    options.show(report)?;

    let stage = options.start("Training")?;
    let watch = |progress| {
        match progress {
            Progress::Batch { done, total, .. } => stage.advance(done, total)?,
            Progress::Epoch(epoch) => options.show(report.line(epoch.to_string()))?,
            _ => {}
        }
        Ok(())
    };
    let fit = || network.fit_with_progress(&inputs, &targets, training, watch);
    let history = options.time(Phase::Fit, fit)?;

    if history.stopped_early() {
        report.paragraph("Training stopped early, as the validation loss no longer improved.");
    }
    report.figure("epochs", history.epochs().len());
    report.picture("loss", curves(&history, "Loss", |scores| Some(scores.loss)));
    if history.last().train.accuracy.is_some() {
        report.picture("accuracy", curves(&history, "Accuracy", |scores| scores.accuracy));
    }
    Ok(history)
}

fn curves(history: &History, name: &str, measure: fn(Scores) -> Option<f64>) -> Picture {
    let curve = |rows, scores: fn(&Epoch) -> Option<Scores>| {
        Series::numbered(rows, history.epochs().iter().filter_map(scores).filter_map(measure))
    };
    let curves = [
        curve("training", |epoch| Some(epoch.train)),
        curve("validation", |epoch| epoch.validation),
    ];
    Picture::lines(format!("{name} by epoch"), curves).axes("Epoch", name)
}

/// Scores a classifier on the test images, and shows what it makes of them.
pub fn show_test(
    options: &Options,
    report: &mut Report,
    (network, history): (&Network, &History),
    test: &Images,
    class_names: &[&str],
) -> Result<()> {
    let tested = options.time(Phase::Score, || network.evaluate(&test.pixels, &test.labels))?;
    let predicted = options.time(Phase::Predict, || network.predict_classes(&test.pixels))?;

    let last = history.last();
    let mut table = Table::new(["Images", "Loss", "Accuracy"]);
    for (title, name, scores) in [
        ("Training", "train", Some(last.train)),
        ("Validation", "validation", last.validation),
        ("Test", "test", Some(tested)),
    ] {
        let Some(Scores { loss, accuracy: Some(accuracy), .. }) = scores else { continue };
        table.row([title.into(), Cell::fixed(loss, 4), Cell::fixed(accuracy, 4)]);
        report.figure(format!("{name}_loss"), loss).figure(format!("{name}_accuracy"), accuracy);
    }
    report.heading("Scores").table(table).values("Test predictions", &predicted);

    let actual = test.labels.mapv(usize::from);
    let wrong: Vec<usize> =
        (0..actual.len()).filter(|&row| predicted[row] != actual[row]).collect();
    let mix_up = |row: usize| (class_names[actual[row]], class_names[predicted[row]]);
    let mut mix_ups: Vec<_> = wrong.iter().copied().map(mix_up).collect();
    mix_ups.sort_unstable();
    if let Some(commonest) = mix_ups.chunk_by(|a, b| a == b).max_by_key(|run| run.len()) {
        let (shown, answer) = commonest[0];
        report.paragraph(format!(
            "The network gets {} of the {} test images wrong. Its commonest mistake, made {} \
             times, is to take \"{shown}\" for \"{answer}\".",
            grouped(wrong.len()),
            grouped(actual.len()),
            grouped(commonest.len())
        ));
    }

    let image = |row| test.pixels.index_axis(Axis(0), row);
    let first = (0..SAMPLES).map(|row| (class_names[predicted[row]].to_owned(), image(row)));
    report.picture(
        "samples",
        Picture::images("The first test images, as the network names them", first),
    );
    let mistakes = wrong.iter().take(SAMPLES).map(|&row| {
        let (shown, answer) = mix_up(row);
        (format!("{shown} → {answer}"), image(row))
    });
    report
        .picture("mistakes", Picture::images("The first mistakes: true class → answer", mistakes));
    Ok(())
}
