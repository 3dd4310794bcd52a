//! Activity 6.01: Reading digits with a dense network.

use mlshop::Result;
use mlshop::datasets::Name;
use mlshop::neural::Activation::{Relu, Softmax};
use mlshop::neural::{Network, Training};
use mlshop::report::Report;

use super::common::training::{VALIDATION_SPLIT, fit, load_images, show_layers, show_test};
use super::{Activity, Options};

/// This activity.
pub const ACTIVITY: Activity =
    Activity::new("6.01", "Reading digits with a dense network", run).with_epochs();

const DIGITS: [&str; 10] = ["0", "1", "2", "3", "4", "5", "6", "7", "8", "9"];

fn run(options: &Options, report: &mut Report) -> Result<()> {
    report.paragraph("MNIST holds handwritten digits. Their pixels are scaled to run from 0 to 1.");
    let [train, test] = load_images(options, report, Name::Mnist)?;

    let seed = options.seed_or(8);
    let mut network = Network::input([28, 28])
        .flatten()
        .dense(128, Relu)
        .dropout(0.25)
        .dense(DIGITS.len(), Softmax)
        .build(seed)?;
    report.paragraph(
        "In a dense layer, each unit weighs all the values of the layer before it. Dropout \
         silences a random share of the units in each training step, so that the network cannot \
         lean on a few. Training nudges every weight to lower the loss; if the validation loss \
         turns upward while the training loss falls, the network has begun to overfit.",
    );
    show_layers(report, &network);

    let training = Training::new()
        .epochs(options.epochs_or(10))
        .validation_split(VALIDATION_SPLIT)
        .patience(5)
        .seed(seed);
    let examples = (train.pixels.view(), train.labels.view());
    let history = fit(options, report, &mut network, examples, &training)?;

    show_test(options, report, (&network, &history), &test, &DIGITS)
}
