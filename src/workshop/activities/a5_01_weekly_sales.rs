//! Activity 5.01: Clustering weekly sales with k-means.

use mlshop::cluster::{Init, KMeans};
use mlshop::datasets::Name;
use mlshop::ndarray::{Array1, ArrayView2, Axis};
use mlshop::pipeline::Engine;
use mlshop::plot::{Picture, Series};
use mlshop::prelude::*;
use mlshop::report::{Cell, Report, Table};
use mlshop::table::ToDataset;
use mlshop::{Error, ErrorKind, Result};
use rand_xoshiro::Xoshiro256Plus;
use rand_xoshiro::rand_core::SeedableRng;

use super::{Activity, Options, Phase, frame_error};

/// This activity.
pub const ACTIVITY: Activity =
    Activity::new("5.01", "Clustering weekly sales with k-means", run).with_linfa_form();

const WEEKS: usize = 52;
const CLUSTERS: usize = 8;
const STARTS: usize = 10;

/// The sales of one cluster's products.
struct Cluster {
    label: usize,
    products: usize,
    weekly_totals: Array1<f64>,
}

impl Cluster {
    fn per_product(&self) -> f64 {
        self.weekly_totals.sum() / self.products as f64
    }
}

fn run(options: &Options, report: &mut Report) -> Result<()> {
    let frame = options.time(Phase::Read, || options.store().frame(Name::Sales))?;
    let weeks = |prefix: &str| {
        let names = (0..WEEKS).map(|week| format!("{prefix}{week}"));
        frame.select(names).map_err(frame_error)?.unlabelled()
    };
    let (sold, normalised) = (weeks("W")?, weeks("Normalized ")?);
    report.paragraph(
        "Each row is a product. The clusters are found on its weekly sales scaled to run from 0 to \
         1, which keeps the shape of its year and drops the size.",
    );
    report.matrix("Units sold by week", sold.feature_names(), &sold.records);
    report.matrix("Normalised sales", normalised.feature_names(), &normalised.records);

    let seed = options.seed_or(8);
    let (labels, inertia) = options.time(Phase::Fit, || match options.engine() {
        Engine::Linfa => with_linfa(normalised.records.view(), seed),
        _ => with_mlshop(normalised.records.view(), seed),
    })?;
    report.heading("Clusters");
    report.paragraph(
        "k-means puts each product with the nearest of k centres, moves each centre to the mean \
         of its products, and repeats until nothing moves. The inertia is the sum of the squared \
         distances to the centres, so lower is tighter.",
    );
    if options.engine() == Engine::Linfa {
        report.paragraph("Engine: linfa-clustering. It draws other starts from the same seed.");
    }
    report.fact(
        "k-means",
        format_args!("{CLUSTERS} clusters, best of {STARTS} starts from seed {seed}"),
    );
    report.fact("Inertia", format_args!("{inertia:.6}")).figure("inertia", inertia);
    report.values("Labels", &labels);

    let cluster = |label| {
        let members: Vec<usize> = (0..labels.len()).filter(|&row| labels[row] == label).collect();
        let weekly_totals = sold.records.select(Axis(0), &members).sum_axis(Axis(0));
        Cluster { label, products: members.len(), weekly_totals }
    };
    let mut clusters: Vec<Cluster> = (0..CLUSTERS).map(cluster).collect();
    report.picture("weekly-sales", picture(&clusters));
    clusters.retain(|cluster| cluster.products > 0);
    clusters.sort_by(|a, b| b.per_product().total_cmp(&a.per_product()));
    show_ranking(report, &clusters);
    Ok(())
}

/// The labels and the inertia.
fn with_mlshop(rows: ArrayView2<f64>, seed: u32) -> Result<(Array1<usize>, f64)> {
    let params =
        KMeans::params().n_clusters(CLUSTERS).n_init(STARTS).init(Init::LegacyKMeansPlusPlus);
    let model = params.random_state(seed).fit(&DatasetBase::from(rows))?;
    Ok((model.labels().to_owned(), model.inertia()))
}

fn with_linfa(rows: ArrayView2<f64>, seed: u32) -> Result<(Array1<usize>, f64)> {
    let generator = Xoshiro256Plus::seed_from_u64(seed.into());
    let model = linfa_clustering::KMeans::params_with_rng(CLUSTERS, generator)
        .n_runs(STARTS)
        .fit(&DatasetBase::from(rows))
        .map_err(|cause| Error::new(ErrorKind::Data, format!("linfa-clustering: {cause}")))?;
    // linfa's inertia is a mean, where the workshop's is a sum.
    Ok((model.predict(&rows), model.inertia() * rows.nrows() as f64))
}

fn show_ranking(report: &mut Report, ranked: &[Cluster]) {
    let mut table = Table::new(["Cluster", "Products", "Total sales", "Yearly sales per product"]);
    for cluster in ranked {
        let Cluster { label, products, .. } = cluster;
        let total = cluster.weekly_totals.sum() as u64;
        table.row([
            label.into(),
            products.into(),
            total.into(),
            Cell::fixed(cluster.per_product(), 6),
        ]);
        report.figure(format!("cluster{label}.products"), products);
        report.figure(format!("cluster{label}.total_sales"), total);
        report.figure(format!("cluster{label}.yearly_average_sales"), cluster.per_product());
    }
    report.table(table);

    if let [best, .., worst] = ranked {
        report.paragraph(format!(
            "A product of cluster {} sells {:.0} units a year, and one of cluster {} only {:.0}. \
             Though k-means never saw the volumes, the shape of a year gives them away.",
            best.label,
            best.per_product(),
            worst.label,
            worst.per_product()
        ));
    }
}

fn picture(clusters: &[Cluster]) -> Picture {
    let line = |cluster: &Cluster| {
        let means = &cluster.weekly_totals / cluster.products as f64;
        Series::new(format!("cluster {}", cluster.label), (0..).map(f64::from).zip(means))
    };
    Picture::lines("Mean weekly sales by cluster", clusters.iter().map(line))
        .axes("Week", "Units per product")
}
