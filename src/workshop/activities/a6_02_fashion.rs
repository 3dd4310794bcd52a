//! Activity 6.02: Recognising clothes with a convolutional network.

use mlshop::Result;
use mlshop::datasets::Name;
use mlshop::neural::Activation::{Relu, Softmax};
use mlshop::neural::{Network, Training};
use mlshop::report::Report;

use super::common::training::{VALIDATION_SPLIT, fit, load_images, show_layers, show_test};
use super::{Activity, Options};

/// This activity.
pub const ACTIVITY: Activity =
    Activity::new("6.02", "Recognising clothes with a convolutional network", run).with_epochs();

const CLOTHES: [&str; 10] = [
    "T-shirt", "trousers", "pullover", "dress", "coat", "sandal", "shirt", "sneaker", "bag", "boot",
];

fn run(options: &Options, report: &mut Report) -> Result<()> {
    report.paragraph(format!(
        "Fashion-MNIST holds pictures of clothes, whose pixels are scaled to run from 0 to 1. The \
         labels 0 to 9 stand for: {}.",
        CLOTHES.join(", ")
    ));
    let [train, test] = load_images(options, report, Name::FashionMnist)?;

    let seed = options.seed_or(8);
    let mut network = Network::input([28, 28, 1])
        .conv2d(64, 3, Relu)
        .max_pool2d(2)
        .conv2d(64, 3, Relu)
        .max_pool2d(2)
        .flatten()
        .dense(128, Relu)
        .dense(CLOTHES.len(), Softmax)
        .build(seed)?;
    report.paragraph(
        "A convolution slides small filters over the picture, each of which learns to spot a \
         pattern such as an edge wherever it lies. Pooling keeps the strongest answer in each 2 × \
         2 patch, so later layers see larger shapes. A gap that opens between the training and \
         validation curves is overfitting.",
    );
    show_layers(report, &network);

    let epochs = options.epochs_or(5);
    let training = Training::new().epochs(epochs).validation_split(VALIDATION_SPLIT).seed(seed);
    let examples = (train.pixels.view(), train.labels.view());
    let history = fit(options, report, &mut network, examples, &training)?;

    show_test(options, report, (&network, &history), &test, &CLOTHES)
}
