//! The result of `cluster`.

use mlshop_estimators::wording::{counted, grouped};
use mlshop_pipeline::{Clustering, Task, Typical};
use mlshop_reports::plot::{Bars, Picture, Series};
use mlshop_reports::{Cell, Report, Table};
use serde_json::{Map, Value, json};

use super::{by_name, count_omitted, model, percent, short};

/// The page describes this many of the largest clusters, so many side by side.
const MOST_SHOWN: usize = 20;
const SIDE_BY_SIDE: usize = 5;
const MOST_COLUMNS: usize = 40;
const MOST_LABELS: usize = 20;
/// Kaufman and Rousseeuw's bound, up to which a silhouette shows no substantial structure.
const WEAK: f64 = 0.25;

/// A label as scikit-learn gives it, with -1 for noise.
pub fn number(label: Option<usize>) -> i64 {
    label.map_or(-1, |cluster| cluster as i64)
}

pub fn report(
    clustering: &Clustering,
    scores: Option<&[(&str, f64)]>,
    seed: u32,
    with_pictures: bool,
) -> Report {
    let Clustering { model, engine, params, scaling, labels, sizes, figure, .. } = clustering;
    let profiles = clustering.profiles();
    let features: Vec<&str> = profiles.iter().map(|(name, _)| *name).collect();
    let noise = labels.len() - sizes.iter().sum::<usize>();

    let mut report = Report::new(format!("{} by {model}", counted(sizes.len(), "cluster")));
    report.field("task", Task::Clustering);
    model::settings(&mut report, (model, Task::Clustering), *engine, params, *scaling, &features);
    report.field("seed", seed).field("rows", labels.len()).field("clusters", sizes.len());
    report.field("sizes", sizes).field("noise", noise).fact("Rows", grouped(labels.len()));
    if noise > 0 {
        report.fact("Noise", format!("{} in no cluster, labelled -1", counted(noise, "row")));
    }
    if let Some((name, value)) = *figure {
        report.field(name, value).fact(title(name), Cell::from(value));
    }
    show_search(&mut report, clustering);

    let mut shown: Vec<usize> = (0..sizes.len()).collect();
    shown.sort_by(|&a, &b| sizes[b].cmp(&sizes[a]));
    shown.truncate(MOST_SHOWN);
    shown.sort_unstable();
    show_profiles(&mut report, clustering, &profiles, &shown);
    label_shares(&mut report, clustering, &shown);
    if with_pictures && !shown.is_empty() {
        pictures(&mut report, clustering, &shown);
    }
    report.field("scores", Map::new());
    scores.iter().for_each(|scores| show_scores(&mut report, scores, noise));
    report.field("labels", labels.iter().copied().map(number).collect::<Vec<_>>());
    let found = match (sizes.iter().min(), sizes.iter().max()) {
        (Some(least), Some(most)) if least < most => {
            format!(", of {} to {} rows", grouped(least), grouped(most))
        }
        _ => String::new(),
    };
    let separation = match scores.map(|scores| scores[0].1) {
        Some(silhouette) if silhouette <= WEAK => " They overlap, and may not be natural groups.",
        Some(silhouette) if silhouette > 0.5 => " They lie well apart.",
        Some(silhouette) if silhouette > WEAK => " They are only loosely apart.",
        _ => "",
    };
    report.finding(format!(
        "The rows fall into {}{found}.{separation}",
        counted(sizes.len(), "cluster")
    ));
    report
}

fn title(name: &str) -> String {
    name[..1].to_uppercase() + &name[1..].replace('_', " ")
}

fn show_search(report: &mut Report, Clustering { tried, sizes, .. }: &Clustering) {
    let (Some((first, _)), Some((last, _))) = (tried.first(), tried.last()) else { return };
    let fields =
        tried.iter().map(|(count, score)| json!({ "clusters": count, "silhouette": score }));
    report.field("tried", fields.collect::<Vec<_>>());
    let counts = tried.iter().map(|(count, _)| count.to_string());
    let mut table = Table::new(["Clusters".to_owned()].into_iter().chain(counts));
    let cells =
        tried.iter().map(|&(count, score)| Cell::fixed(score, 3).strong(count == sizes.len()));
    table.row(["Silhouette".into()].into_iter().chain(cells));
    report.heading("How many clusters").paragraph(format!(
        "No number was given, so {first} to {last} were tried. {} was taken because it has the \
         highest silhouette: its rows lie nearest to their own clusters, compared with the next \
         ones. --set n_clusters=N overrules this.",
        sizes.len()
    ));
    let edge = match sizes.len() {
        count if count == *last => Some("more clusters may fit better"),
        count if count == *first => Some("the rows may form no clusters at all"),
        _ => None,
    };
    report.field("at_edge", edge.is_some());
    if let Some(doubt) = edge {
        report.paragraph(format!("That number lies at the edge of the search, so {doubt}."));
    }
    let line = Series::new("", tried.iter().map(|&(count, score)| (count as f64, score)));
    let picture = Picture::lines("Choosing the number of clusters", [line]);
    report.table(table).picture("choice", picture.axes("Clusters", "Silhouette"));
}

fn show_profiles(
    report: &mut Report,
    Clustering { sizes, labels, .. }: &Clustering,
    profiles: &[(&str, Vec<Typical>)],
    shown: &[usize],
) {
    let of_cluster = |cluster: usize| -> Map<String, Value> {
        profiles.iter().map(|(name, all)| ((*name).into(), field(&all[cluster]))).collect()
    };
    report.field("profiles", (0..sizes.len()).map(of_cluster).collect::<Vec<_>>());
    if shown.is_empty() {
        return;
    }
    let which =
        if shown.len() < sizes.len() { format!("{} largest ", shown.len()) } else { "".into() };
    report.heading(format!("The {which}clusters")).paragraph(
        "Each column's mean or commonest value, in its own units, beside that of all rows. It is missing where most rows have none.",
    );
    for part in shown.chunks(SIDE_BY_SIDE) {
        let mut table = by_cluster(part);
        let counts = part.iter().map(|&cluster| sizes[cluster]).chain([labels.len()]);
        table.row(["(rows)".into()].into_iter().chain(counts.map(Cell::from)));
        for (name, all) in profiles.iter().take(MOST_COLUMNS) {
            let cells =
                part.iter().chain([&sizes.len()]).map(|&at| cell(&all[at])).collect::<Vec<_>>();
            table.row([Cell::from(*name)].into_iter().chain(cells));
        }
        count_omitted(&mut table, profiles.len(), MOST_COLUMNS);
        report.table(table);
    }
}

fn label_shares(report: &mut Report, clustering: &Clustering, shown: &[usize]) {
    let (shares, all) = (clustering.label_shares(MOST_LABELS), clustering.sizes.len());
    if shares.is_empty() || shown.is_empty() {
        return;
    }
    let of_cluster = |cluster: usize| -> Map<String, Value> {
        shares.iter().map(|(label, shares)| (label.clone(), json!(shares[cluster]))).collect()
    };
    report.field("label_shares", (0..all).map(of_cluster).collect::<Vec<_>>());
    report.heading("The labels").paragraph("Each label's share of the rows in each cluster.");
    for part in shown.chunks(SIDE_BY_SIDE) {
        let mut table = by_cluster(part);
        for (label, shares) in &shares {
            let cell = |&at: &usize| {
                let share = Some(shares[at]).filter(|share| share.is_finite());
                share.map(|share| Cell::number(format!("{:.0}%", 100.0 * share))).into()
            };
            table.row([Cell::from(label)].into_iter().chain(part.iter().chain([&all]).map(cell)));
        }
        report.table(table);
    }
}

/// An empty table with a column for each of these clusters, and one for all the rows.
fn by_cluster(clusters: &[usize]) -> Table {
    let names = clusters.iter().map(|cluster| format!("Cluster {cluster}"));
    Table::new([String::new()].into_iter().chain(names).chain(["All".into()]))
}

fn field(typical: &Typical) -> Value {
    match typical {
        Typical::Mean(mean) => json!(mean),
        Typical::Date(text) | Typical::Commonest(text, _) => json!(text),
        _ => Value::Null,
    }
}

fn cell(typical: &Typical) -> Cell {
    match typical {
        Typical::Mean(mean) => mean.into(),
        Typical::Date(date) => date.into(),
        Typical::Commonest(value, share) => {
            format!("{} ({})", short(value), percent(*share)).into()
        }
        _ => "(missing)".into(),
    }
}

fn show_scores(report: &mut Report, scores: &[(&str, f64)], noise: usize) {
    report.field("scores", by_name(scores));
    let mut table = Table::new(["", "Score", "How to read it"]);
    for &(name, score) in scores {
        let (title, reading) = match name {
            "silhouette" => ("Silhouette", "1 is well apart, 0 is overlapping"),
            "calinski_harabasz" => ("Calinski-Harabasz", "higher is better"),
            "davies_bouldin" => ("Davies-Bouldin", "lower is better"),
            "adjusted_rand" => ("Adjusted Rand", "1 matches the labels, 0 is chance"),
            "adjusted_mutual_info" => {
                ("Adjusted mutual information", "1 matches the labels, 0 is chance")
            }
            "v_measure" => ("V-measure", "1 matches the labels"),
            "fowlkes_mallows" => ("Fowlkes-Mallows", "1 matches the labels"),
            other => (other, ""),
        };
        table.row([title.into(), Cell::fixed(score, 3), reading.into()]);
    }
    report.heading("Scores").table(table);
    let silhouette = scores[0].1;
    if silhouette.is_nan() {
        report
            .paragraph("The first three need two clusters or more, and fewer than there are rows.");
    } else if noise > 0 {
        report.paragraph("The first three leave out the noise, so much noise flatters them.");
    }
    if silhouette <= WEAK {
        report.paragraph(
            "The silhouette is low: the clusters overlap, and may not be natural groups.",
        );
    }
}

fn pictures(report: &mut Report, clustering: &Clustering, shown: &[usize]) {
    let Clustering { labels, sizes, .. } = clustering;
    let names = shown.iter().map(ToString::to_string);
    let bars = Bars::new("", shown.iter().map(|&cluster| sizes[cluster] as f64));

    if let Some(map) = clustering.map() {
        let series = |name: String, is_in: &dyn Fn(Option<usize>) -> bool| {
            let rows = (0..labels.len()).filter(|&row| is_in(labels[row]));
            let points: Vec<_> = rows.map(|row| (map[[row, 0]], map[[row, 1]])).collect();
            (!points.is_empty()).then(|| Series::new(name, points))
        };
        let each =
            shown.iter().map(|&it| series(format!("cluster {it}"), &|label| label == Some(it)));
        let others = series("others".into(), &|label| label.is_some_and(|it| !shown.contains(&it)));
        let groups =
            each.chain([others, series("noise".into(), &|label| label.is_none())]).flatten();
        let picture =
            Picture::scatter("The rows, along the two directions in which they vary most", groups);
        report.picture(
            "clusters",
            picture.axes("First principal component", "Second principal component"),
        );
    }
    if let Some(merges) = clustering.merges() {
        let merges = merges.iter().map(|it| (it.children()[0], it.children()[1], it.height()));
        let labels = labels.iter().flatten().copied();
        report.picture("dendrogram", Picture::dendrogram("How the clusters merge", merges, labels));
    }
    report
        .picture("sizes", Picture::bars("Rows by cluster", names, [bars]).axes("Cluster", "Rows"));
}
