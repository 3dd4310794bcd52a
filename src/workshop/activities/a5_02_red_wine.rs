//! Activity 5.02: Clustering red wine by mean shift and by Ward's method.

use mlshop::cluster::{Agglomerative, Linkage, MeanShift, Merge};
use mlshop::metrics::{self, AverageMethod};
use mlshop::ndarray::{ArrayView1, Ix1};
use mlshop::plot::{Picture, Series};
use mlshop::prelude::*;
use mlshop::preprocessing::{Pca, StandardScaler};
use mlshop::report::{Cell, Report, Table};
use mlshop::table::ToDataset;
use mlshop::{Result, datasets};

use super::{Activity, Options, Phase};

/// This activity.
pub const ACTIVITY: Activity =
    Activity::new("5.02", "Clustering red wine by mean shift and by Ward's method", run);

const WARD_CLUSTERS: usize = 7;
const LAST_MERGES: usize = 8;

/// Standardised measurements, labelled with the tasters' rating.
type Wines = Dataset<f64, usize, Ix1>;
type Labels<'a> = ArrayView1<'a, usize>;
type Metric = fn(&Wines, &Labels) -> Result<f64>;

/// Each score's name in JSON and on the page. The first four hold the clusters against the rating.
const SCORES: [(&str, &str, Metric); 7] = [
    ("adjusted_rand", "Adjusted Rand", |wines, labels| {
        metrics::adjusted_rand(&wines.targets, labels)
    }),
    ("adjusted_mutual_info", "Adjusted mutual information", |wines, labels| {
        metrics::adjusted_mutual_info(&wines.targets, labels, AverageMethod::Max)
    }),
    ("v_measure", "V-measure", |wines, labels| metrics::v_measure(&wines.targets, labels)),
    ("fowlkes_mallows", "Fowlkes-Mallows", |wines, labels| {
        metrics::fowlkes_mallows(&wines.targets, labels)
    }),
    ("silhouette", "Silhouette", |wines, labels| metrics::silhouette(&wines.records, labels)),
    ("calinski_harabasz", "Calinski-Harabasz", |wines, labels| {
        metrics::calinski_harabasz(&wines.records, labels)
    }),
    ("davies_bouldin", "Davies-Bouldin", |wines, labels| {
        metrics::davies_bouldin(&wines.records, labels)
    }),
];

fn run(options: &Options, report: &mut Report) -> Result<()> {
    let frame = options.time(Phase::Read, datasets::red_wine)?;
    let wines: Wines = frame.labelled_by("quality")?;
    let names = wines.feature_names().to_vec();
    report.paragraph(
        "Each row is a wine. Its quality is a tasters' rating, which the clustering never sees.",
    );
    report.matrix("Features", &names, &wines.records).values("Quality", &wines.targets);
    let wines = StandardScaler::params().fit_transform(wines)?;
    report.matrix("Standardised features", &names, &wines.records);

    let shift = options.time(Phase::Fit, || MeanShift::params().fit(&wines))?;
    report.heading("Mean shift").paragraph(
        "Mean shift moves a window from each wine to the mean of the wines inside it, again and \
         again, until it rests on a peak of the density. Each peak is a cluster. The bandwidth is \
         the radius of the window: a wider one finds fewer clusters.",
    );
    report.fact("Bandwidth", format_args!("{:.6}", shift.bandwidth()));
    report.figure("mean_shift.bandwidth", shift.bandwidth());
    show_clusters(report, "mean_shift", shift.labels(), shift.n_clusters());
    report.picture(
        "mean-shift-clusters",
        projection("Mean shift's clusters", &wines, shift.labels())?,
    );

    let params = Agglomerative::params().linkage(Linkage::Ward).n_clusters(WARD_CLUSTERS);
    let ward = options.time(Phase::Fit, || params.fit(&wines))?;
    report.heading("Ward's method").paragraph(
        "Ward's method starts with each wine alone, and keeps merging the two clusters whose \
         union adds least to the spread within clusters. The dendrogram draws each merge at the \
         height of its cost, so a long stem marks a group that stands apart.",
    );
    show_clusters(report, "agglomerative", ward.labels(), ward.n_clusters());
    show_merges(report, &ward);
    report.picture("ward-clusters", projection("Ward's clusters", &wines, ward.labels())?);

    let mut table = Table::new(["Score", "Mean shift", "Ward"]);
    for (key, name, metric) in SCORES {
        let score = |labels| options.time(Phase::Score, || metric(&wines, &labels));
        let (of_shift, of_ward) = (score(shift.labels())?, score(ward.labels())?);
        table.row([name.into(), Cell::fixed(of_shift, 6), Cell::fixed(of_ward, 6)]);
        report.figure(format!("mean_shift.{key}"), of_shift);
        report.figure(format!("agglomerative.{key}"), of_ward);
    }
    report.heading("Scores").paragraph(
        "The first four hold the clusters against the quality, and the last three judge their \
         shape. Higher is better, except for Davies-Bouldin.",
    );
    report.table(table);

    let agreement = |labels| metrics::adjusted_rand(&wines.targets, &labels);
    let largest = sizes(shift.labels(), shift.n_clusters()).into_iter().fold(0, usize::max);
    report.paragraph(format!(
        "Adjusted Rand is 0 for chance and 1 for the ratings themselves, and the better clustering \
         reaches {:.2}. Mean shift leaves {:.0}% of the wines in one cluster.",
        agreement(shift.labels())?.max(agreement(ward.labels())?),
        100.0 * largest as f64 / wines.targets.len() as f64
    ));
    Ok(())
}

fn sizes(labels: Labels, clusters: usize) -> Vec<usize> {
    (0..clusters).map(|cluster| labels.iter().filter(|&&label| label == cluster).count()).collect()
}

fn show_clusters(report: &mut Report, key: &str, labels: Labels, clusters: usize) {
    let sizes = sizes(labels, clusters);
    report.fact("Clusters", clusters).figure(format!("{key}.clusters"), clusters);
    report.fact("Sizes", sizes.iter().map(usize::to_string).collect::<Vec<_>>().join(", "));
    report.values("Labels", labels);
    for (cluster, size) in sizes.iter().enumerate() {
        report.figure(format!("{key}.size.{cluster}"), size);
    }
}

fn show_merges(report: &mut Report, ward: &Agglomerative) {
    let from_the_top: Vec<&Merge> = ward.merges().iter().rev().take(LAST_MERGES).collect();
    let mut table =
        Table::new(["Clusters left", "Height", "Wines joined"]).caption("The last merges");
    for (index, merge) in from_the_top.iter().enumerate() {
        table.row([(index + 1).into(), Cell::fixed(merge.height(), 2), merge.size().into()]);
    }
    report.table(table).paragraph(format!(
        "Any cut between the heights {:.1} and {:.1} leaves {WARD_CLUSTERS} clusters.",
        from_the_top[WARD_CLUSTERS - 1].height(),
        from_the_top[WARD_CLUSTERS - 2].height()
    ));

    let merges = ward
        .merges()
        .iter()
        .map(|merge| (merge.children()[0], merge.children()[1], merge.height()));
    let picture = Picture::dendrogram("Red wines by Ward's method", merges, ward.labels().to_vec());
    report.picture("dendrogram", picture);
}

/// The clusters on the plane along which the wines differ most.
fn projection(title: &str, wines: &Wines, labels: Labels) -> Result<Picture> {
    let pca = Pca::params().n_components(2).fit(&wines.records)?;
    let places = pca.try_transform(&wines.records)?;
    let group = |cluster| {
        let members = (0..labels.len()).filter(|&row| labels[row] == cluster);
        Series::new(
            format!("cluster {cluster}"),
            members.map(|row| (places[[row, 0]], places[[row, 1]])),
        )
    };
    let axis = |index: usize| {
        let share = 100.0 * pca.explained_variance_ratio()[index];
        format!("Principal component {} ({share:.0}% of the variance)", index + 1)
    };
    let last = labels.iter().copied().fold(0, usize::max);
    Ok(Picture::scatter(title, (0..=last).map(group)).axes(axis(0), axis(1)))
}
