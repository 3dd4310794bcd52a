//! Which data sets there are, and where the content of each comes from.

use std::fmt::{self, Display};
use std::str::FromStr;

use mlshop_estimators::Error;

/// One of the workshop's data sets. It prints and parses as its name on the command line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Name {
    /// See [`boston`](super::boston).
    Boston,
    /// See [`german_credit`](super::german_credit).
    GermanCredit,
    /// See [`car`](super::car).
    Car,
    /// See [`red_wine`](super::red_wine).
    RedWine,
    /// See [`sp500`](super::sp500).
    Sp500,
    /// See [`sales`](super::sales).
    Sales,
    /// See [`mnist`](super::mnist).
    Mnist,
    /// See [`fashion_mnist`](super::fashion_mnist).
    FashionMnist,
}

impl Name {
    /// Every data set.
    pub const ALL: &[Self] = &[
        Self::Boston,
        Self::GermanCredit,
        Self::Car,
        Self::RedWine,
        Self::Sp500,
        Self::Sales,
        Self::Mnist,
        Self::FashionMnist,
    ];

    /// What the set holds, in a few words.
    pub fn description(self) -> &'static str {
        self.entry().description
    }

    /// The rows and columns of the set as a table.
    pub fn shape(self) -> (usize, usize) {
        self.entry().shape
    }

    /// The column that the workshop predicts, if it predicts one.
    pub fn target(self) -> Option<&'static str> {
        self.entry().target
    }

    /// Whether the set is compiled in, and so needs no file and no network.
    pub fn is_embedded(self) -> bool {
        matches!(self.entry().content, Content::Embedded(_))
    }

    pub(super) fn entry(self) -> &'static Entry {
        &CATALOG[self as usize]
    }
}

impl Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.entry().name)
    }
}

impl FromStr for Name {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let spelling = name.to_ascii_lowercase().replace('_', "-");
        Self::ALL.iter().copied().find(|set| set.entry().name == spelling).ok_or_else(|| {
            let names = CATALOG.each_ref().map(|entry| entry.name).join(", ");
            let message = format!("there is no data set {name:?}; choose one of {names}");
            Error::usage(message)
        })
    }
}

pub(super) struct Entry {
    name: &'static str,
    description: &'static str,
    shape: (usize, usize),
    target: Option<&'static str>,
    pub content: Content,
}

#[allow(clippy::large_enum_variant, reason = "there are eight, all static")]
pub(super) enum Content {
    Embedded(&'static [u8]),
    Table(Remote<'static>),
    /// Training images, training labels, test images, test labels.
    Images([Remote<'static>; 4]),
}

/// A file that is not compiled in.
#[derive(Clone, Copy)]
pub(super) struct Remote<'a> {
    /// Its folder within a data folder; empty for none.
    pub folder: &'a str,
    pub file: &'a str,
    /// The address of the folder that serves it.
    pub server: &'a str,
    /// What the server adds to the file's name.
    pub suffix: &'a str,
    /// The length and the digest of the uncompressed content.
    pub length: u64,
    pub sha256: &'a str,
}

impl Remote<'_> {
    pub fn address(&self) -> String {
        [self.server, self.file, self.suffix].concat()
    }
}

const fn image_files(
    folder: &'static str,
    server: &'static str,
    sha256: [&'static str; 4],
) -> Content {
    let any = Remote { folder, server, suffix: ".gz", file: "", length: 0, sha256: "" };
    Content::Images([
        Remote { file: "train-images-idx3-ubyte", length: 47_040_016, sha256: sha256[0], ..any },
        Remote { file: "train-labels-idx1-ubyte", length: 60_008, sha256: sha256[1], ..any },
        Remote { file: "t10k-images-idx3-ubyte", length: 7_840_016, sha256: sha256[2], ..any },
        Remote { file: "t10k-labels-idx1-ubyte", length: 10_008, sha256: sha256[3], ..any },
    ])
}

/// In the order of [`Name`].
static CATALOG: [Entry; 8] = [
    Entry {
        name: "boston",
        description: "Boston house prices",
        shape: (506, 13),
        target: Some("MEDV"),
        content: Content::Embedded(mlshop_datasets::BOSTON),
    },
    Entry {
        name: "german-credit",
        description: "Good and bad credit risks",
        shape: (1000, 20),
        target: Some("default"),
        content: Content::Embedded(mlshop_datasets::GERMAN_CREDIT),
    },
    Entry {
        name: "car",
        description: "Car ratings",
        shape: (1728, 7),
        target: Some("class"),
        content: Content::Embedded(mlshop_datasets::CAR),
    },
    Entry {
        name: "red-wine",
        description: "Red wine quality",
        shape: (1599, 12),
        target: Some("quality"),
        content: Content::Embedded(mlshop_datasets::RED_WINE),
    },
    Entry {
        name: "sp500",
        description: "Daily S&P 500 prices",
        shape: (1259, 7),
        target: Some("open"),
        content: Content::Embedded(mlshop_datasets::SP500),
    },
    Entry {
        name: "sales",
        description: "Weekly sales of products",
        shape: (811, 107),
        target: None,
        content: Content::Table(Remote {
            folder: "",
            file: "Sales_Transactions_Dataset_Weekly.csv",
            server: "https://raw.githubusercontent.com/PacktWorkshops/\
                     The-Applied-Artificial-Intelligence-Workshop/\
                     f3a6215440ca72f7a95f8f4a36c905eefd5e54f0/Datasets/",
            suffix: "",
            length: 317_399,
            sha256: "6f939a928c04820bc291a6184f4f1d0be694b8de58d949e808852804f25969c3",
        }),
    },
    Entry {
        name: "mnist",
        description: "Handwritten digits",
        shape: (70_000, 785),
        target: Some("label"),
        content: image_files(
            "mnist",
            "https://ossci-datasets.s3.amazonaws.com/mnist/",
            [
                "ba891046e6505d7aadcbbe25680a0738ad16aec93bde7f9b65e87a2fc25776db",
                "65a50cbbf4e906d70832878ad85ccda5333a97f0f4c3dd2ef09a8a9eef7101c5",
                "0fa7898d509279e482958e8ce81c8e77db3f2f8254e26661ceb7762c4d494ce7",
                "ff7bcfd416de33731a308c3f266cc351222c34898ecbeaf847f06e48f7ec33f2",
            ],
        ),
    },
    Entry {
        name: "fashion-mnist",
        description: "Pictures of clothes",
        shape: (70_000, 785),
        target: Some("label"),
        content: image_files(
            "fashion-mnist",
            "https://storage.googleapis.com/tensorflow/tf-keras-datasets/",
            [
                "c59f468a2f672dc815687fe0f83887768d799fd8a3f3276145d20f83aa44d888",
                "bad3541b69d912435c50bb6ba87bec294ff4f6a2e1246121d8633921760443d9",
                "5b4141f0afbad91edebe8549f8fcffe087ea10ca49f1dbef5c9a5cd8815ce37b",
                "0402a96d92fd2663957122ceb108a494c5af83dab82d92729df917d7dec38c34",
            ],
        ),
    },
];
