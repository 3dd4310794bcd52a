//! A program written against release 0.1.0. **Never edit it**: if it stops compiling or passing, a
//! promise to users is broken. Its expected values are arithmetic, or scikit-learn's.

use mlshop::cluster::{Agglomerative, Init, KMeans, Linkage, MeanShift};
use mlshop::ensemble::{
    ExtraTreesClassifier, ExtraTreesRegressor, RandomForestClassifier, RandomForestRegressor,
};
use mlshop::games::{ConnectFour, Game, History, Player, Policy, Search, Status, TicTacToe};
use mlshop::linear::{LinearRegression, PolynomialRegression, Ridge, RidgeParams};
use mlshop::model_selection::{KFold, Split, StratifiedKFold, grid, grid_search, grid_search_with};
use mlshop::ndarray::{Array2, Ix1, array};
use mlshop::neighbors::{KnnClassifier, KnnRegressor, NearestNeighbors, Weights};
use mlshop::neural::{Activation, MlpClassifier, MlpRegressor, Network, Training};
use mlshop::prelude::*;
use mlshop::preprocessing::{
    HandleUnknown, ImputeStrategy, LabelEncoder, MinMaxScaler, OneHotEncoder, Pca,
    PolynomialFeatures, SimpleImputer, StandardScaler,
};
use mlshop::random::RandomState;
use mlshop::svm::{Kernel, Svc};
use mlshop::tree::{Criterion, DecisionTreeClassifier, DecisionTreeRegressor, MaxFeatures};
use mlshop::{ErrorKind, Result, Warning, metrics};

#[track_caller]
fn assert_near(value: f64, expected: f64) {
    assert!((value - expected).abs() < 1e-9, "{value} is not {expected}");
}

/// Two groups, far apart.
fn pets() -> Dataset<f64, &'static str, Ix1> {
    let rows = array![[4.0, 1.0], [5.0, 2.0], [6.0, 1.0], [25.0, 9.0], [26.0, 8.0], [27.0, 9.0]];
    Dataset::new(rows, array!["cat", "cat", "cat", "dog", "dog", "dog"])
}

/// Twelve points on y = 1 + 2x.
fn line() -> Dataset<f64, f64, Ix1> {
    let x = Array2::from_shape_fn((12, 1), |(row, _)| row as f64);
    let y = x.column(0).mapv(|x| 1.0 + 2.0 * x);
    Dataset::new(x, y)
}

#[test]
fn classifiers() -> Result<()> {
    let pets = pets();
    let knn =
        KnnClassifier::params().n_neighbors(3).p(1.0).weights(Weights::Distance).fit(&pets)?;
    assert_eq!(knn.predict_proba(&array![[5.0, 1.0]])?, array![[1.0, 0.0]]);
    assert_eq!((knn.classes(), knn.n_features()), (&["cat", "dog"][..], 2));

    let svc = Svc::params().kernel(Kernel::Rbf).c(10.0).gamma(0.1).degree(2).coef0(0.0).tol(1e-3);
    let svc = svc.max_iter(None).cache_size(10.0).fit(&pets)?;
    assert_eq!(svc.predict(&pets.records), pets.targets);
    assert_eq!(svc.warnings(), Vec::<Warning>::new());

    let tree = DecisionTreeClassifier::params().criterion(Criterion::Entropy).max_depth(None);
    let tree = tree.min_samples_split(2).min_samples_leaf(1).random_state(1).fit(&pets)?;
    assert_eq!((tree.tree().n_leaves(), tree.tree().depth()), (2, 1));
    assert!(tree.export().feature_names(["kg", "age"]).to_dot()?.starts_with("digraph"));

    let extra = ExtraTreesClassifier::params().n_estimators(5).max_features(MaxFeatures::Count(1));
    assert_eq!(extra.bootstrap(false).fit(&pets)?.score(&pets)?, 1.0);

    let mlp = MlpClassifier::params().alpha(0.1).max_iter(3).random_state(1).fit(&pets)?;
    assert_eq!(mlp.loss_curve().len(), 3);
    assert!(matches!(mlp.warnings()[..], [Warning::NotConverged { iterations: 3, .. }]));
    Ok(())
}

#[test]
fn regressors() -> Result<()> {
    let line = line();
    let plain = LinearRegression::params().fit_intercept(true).fit(&line)?;
    assert_near(plain.coefficients()[0], 2.0);
    assert_near(plain.intercept(), 1.0);
    // The centred x has a sum of squares of 143, so this penalty halves the slope.
    let ridge: RidgeParams = Ridge::params().alpha(143.0);
    assert_near(ridge.check()?.fit(&line).map(|it: Ridge| it.coefficients()[0])?, 1.0);
    assert_near(PolynomialRegression::params().degree(2).fit(&line)?.score(&line)?, 1.0);

    let knn = KnnRegressor::params().n_neighbors(2).fit(&line)?;
    assert_eq!(knn.try_predict(&array![[0.4f32]])?[0], 2.0);
    assert_eq!(DecisionTreeRegressor::params().fit(&line)?.score(&line)?, 1.0);
    assert_eq!(ExtraTreesRegressor::params().n_estimators(3).fit(&line)?.score(&line)?, 1.0);
    let forest = RandomForestRegressor::params().n_estimators(40).oob_score(true).fit(&line)?;
    assert!(forest.oob_score().is_some() && forest.trees().len() == 40);
    assert_eq!(
        MlpRegressor::params().max_iter(2).fit(&line)?.try_predict(&line.records)?.len(),
        12
    );

    let saved = LinearRegression::from_bytes(&plain.to_bytes()?)?;
    assert_eq!(saved.coefficients(), plain.coefficients());
    let refusal = Ridge::params().alpha(-1.0).fit(&line).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Parameter);
    Ok(())
}

#[test]
fn clusterings_and_metrics() -> Result<()> {
    let (rows, truth) = (DatasetBase::from(pets().records), array![0usize, 0, 0, 1, 1, 1]);
    let means = KMeans::params().n_clusters(2).init(Init::LegacyKMeansPlusPlus).n_init(2);
    let means = means.max_iter(10).tol(0.0).random_state(3).fit(&rows)?;
    assert_near(means.inertia(), 16.0 / 3.0);
    let shift = MeanShift::params().bandwidth(5.0).fit(&rows)?;
    let ward = Agglomerative::params().linkage(Linkage::Ward).n_clusters(2).fit(&rows)?;
    assert_eq!((shift.n_clusters(), ward.merges().len()), (2, 5));
    for labels in [means.labels(), shift.labels(), ward.labels()] {
        assert_near(metrics::adjusted_rand(&truth, &labels)?, 1.0);
        assert_near(metrics::v_measure(&truth, &labels)?, 1.0);
        assert!(metrics::silhouette(&rows.records, &labels)? > 0.9);
    }
    let nearest = NearestNeighbors::params().n_neighbors(1).fit(&rows)?;
    assert_eq!(nearest.kneighbors(&array![[28.0, 9.0]])?.indices(), array![[5]]);

    let guess = array![0usize, 0, 1, 1, 1, 1];
    assert_near(metrics::accuracy(&truth, &guess)?, 5.0 / 6.0);
    assert_eq!(metrics::confusion_matrix(&truth, &guess)?.counts(), array![[2, 1], [0, 3]]);
    let report = metrics::classification_report(&truth, &guess)?;
    let metrics::ClassScores { precision, recall, support, .. } = report.per_class()[1];
    assert_eq!((precision, recall, support), (0.75, 1.0, 3));
    let (values, off) = (array![1.0, 3.0], array![2.0, 2.0]);
    assert_eq!((metrics::r2(&values, &off)?, metrics::rmse(&values, &off)?), (0.0, 1.0));
    assert_eq!(metrics::mae(&values, &off)?, 1.0);
    Ok(())
}

#[test]
fn preprocessing() -> Result<()> {
    let x = array![[1.0], [3.0]];
    assert_eq!(StandardScaler::params().with_std(true).fit_transform(&x)?, array![[-1.0], [1.0]]);
    let scaler = MinMaxScaler::params().feature_range(0.0, 2.0).fit(&x)?;
    assert_eq!(scaler.inverse_transform(scaler.try_transform(&x)?)?, x);
    let imputer = SimpleImputer::params().strategy(ImputeStrategy::Constant(7.0));
    assert_eq!(imputer.fit_transform(array![[1.0], [f64::NAN]])?, array![[1.0], [7.0]]);
    let terms = PolynomialFeatures::params().degree(2).include_bias(false).fit_transform(&x)?;
    assert_eq!(terms, array![[1.0, 1.0], [3.0, 9.0]]);
    let one_hot = OneHotEncoder::params().handle_unknown(HandleUnknown::Ignore).fit(&x)?;
    assert_eq!(one_hot.try_transform(&array![[3.0], [5.0]])?, array![[0.0, 1.0], [0.0, 0.0]]);
    assert_near(Pca::params().n_components(1).fit(&x)?.explained_variance()[0], 2.0);
    assert_eq!(LabelEncoder::fit_transform(&array!["b", "a", "b"])?, array![1, 0, 1]);
    Ok(())
}

#[test]
fn splits_and_searches_with_scikit_learns_results() -> Result<()> {
    let mut random = RandomState::new(0);
    let x = Array2::from_shape_simple_fn((300, 4), || random.unit());
    let y = (&x.column(0) + &x.column(1)).mapv(|sum| sum > 1.0);
    let data = Dataset::new(x, y);
    let (train, test) = Split::test_share(0.25).random_state(1).apply_stratified(&data)?;
    let forest = RandomForestClassifier::params().n_estimators(50).random_state(7).fit(&train)?;
    assert_eq!(forest.score(&test)?, 0.96);
    assert_near(forest.feature_importances()[0], 0.415240118421);

    let (grid, folds) = (grid([0.1, 1.0, 10.0], [0.05, 0.5]), StratifiedKFold::new(5));
    let search = grid_search_with(grid, &data, folds, |&(c, gamma), train, test| {
        let scaler = StandardScaler::params().fit(&train)?;
        let svc = Svc::params().c(c).gamma(gamma).fit(&scaler.try_transform(train)?)?;
        svc.score(&scaler.try_transform(test)?)
    })?;
    assert_eq!(*search.best(), (10.0, 0.05));
    assert_near(search.best_score(), 0.966666666667);

    let with = |&alpha: &f64| Ridge::params().alpha(alpha);
    let (search, _) = grid_search([100.0, 0.001], with, &line(), KFold::new(3).shuffle(true))?;
    assert_eq!((search.best_index(), search.results()[0].1.per_fold().len()), (1, 3));
    Ok(())
}

#[test]
fn networks_and_games() -> Result<()> {
    let network = Network::input([2]).dense(3, Activation::Relu).dropout(0.1);
    let mut network = network.dense(2, Activation::Softmax).build(1)?;
    assert_eq!(network.summary().parameters(), 17);
    let (rows, labels) = (array![[0.0f32, 1.0], [1.0, 0.0]], array![0usize, 1]);
    assert_eq!(network.fit(&rows, &labels, &Training::new().epochs(2).seed(1))?.epochs().len(), 2);

    assert_eq!(Policy::Random.count_games(Player::First).total(), 255_168);
    assert_eq!(TicTacToe::new().successors().count(), 9);
    let mut game: History<ConnectFour> = "1,2,1,2,1,2".parse()?;
    game.play(Search::to_depth(4).best_move(game.position())?.choice)?;
    assert_eq!(game.position().status(), Status::Won(Player::First));
    Ok(())
}

#[cfg(feature = "table")]
#[test]
fn tables_and_pipelines() -> Result<()> {
    use mlshop::pipeline::{Engine, Event, Pipeline, Recipe, Scaling, Selection, Task, models};
    use mlshop::table::{ColumnType, DateOrder, Reader, ToDataset};

    let reader = Reader::new().delimiter(';').decimal(',').header(true).keep_case(true);
    let reader = reader.date_order(DateOrder::DayFirst).column_type("zip", ColumnType::Text);
    let table = reader.parse("price;zip\n1,5;10\n;20\n")?.table()?;
    assert_eq!(table.column("price")?.numbers().map(|numbers| numbers[0]), Some(1.5));
    assert_eq!(table.columns()[1].column_type(), ColumnType::Text);
    assert_eq!(mlshop::datasets::red_wine()?.labelled_by::<u8>("quality")?.targets.len(), 1599);

    let cars = Reader::new().frame(&mlshop::datasets::car()?)?;
    let examples = Selection::target("class").task(Task::Classification).read(&cars)?;
    let recipe = Recipe::new().model("tree").scaling(Scaling::None).engine(Engine::Mlshop).seed(1);
    let recipe = recipe.test_size(0.25).stratify(true).folds(3).on_event(|_: Event| {});
    let trained = recipe.clone().set("max_depth", "none").train(&examples)?;
    let test = trained.test.as_ref().expect("a quarter is held out");
    assert_eq!((test.n_rows, test.scores.main().name), (432, "accuracy"));
    assert_eq!(trained.train.scores.main().value, 1.0);
    assert_eq!(test.baseline_class.as_deref(), Some("unacc"));

    let tuned = recipe.tune(&examples, &[("max_depth", vec![1, 12])])?;
    assert_eq!(tuned.results[0].params.get("max_depth").as_deref(), Some("12"));
    assert_eq!(recipe.compare(&examples, &["knn", "tree"])?.results[1].scores.len(), 3);
    let saved = Pipeline::from_bytes(&tuned.results[0].recipe.fit(&examples)?.to_bytes()?)?;
    assert_eq!((saved.model(), saved.target(), saved.n_rows()), ("tree", Some("class"), 1728));
    assert_eq!(saved.predict_proba(&cars)?.text(0), "unacc");
    assert_eq!(saved.evaluate(&cars)?.0.scores.confusion.sum(), 1728);
    assert!(models(Task::Clustering).contains(&"kmeans"));

    let rows = Selection::unlabelled().drop("class").read(&cars)?;
    let clustering = Recipe::new().model("kmeans").set("n_clusters", 2).cluster(&rows)?;
    assert_eq!((clustering.sizes.len(), clustering.profiles().len()), (2, 6));
    Ok(())
}

#[cfg(feature = "plot")]
#[test]
fn pictures_and_reports() -> Result<()> {
    use mlshop::plot::{Bars, Picture, Series};
    use mlshop::report::{Cell, Report, Table};

    let mut table = Table::new(["Model", "Accuracy"]).caption("Scores");
    table.row(["forest".into(), Cell::fixed(0.875, 3).strong(true)]);
    let lines = Picture::lines("Loss", [Series::new("train", [(0.0, 1.0), (1.0, 0.5)])]);
    let bars = Picture::bars("Rows", ["a", "b"], [Bars::new("", [1.0, 2.0])]);
    let mut report = Report::new("Cars");
    report.heading("Result").fact("Rows", 3).table(table).field("rows", 3).figure("best", 0.875);
    report.picture("loss", lines.axes("Epoch", "Loss")).picture("rows", bars);
    assert_eq!(report.to_json(), r#"{"rows":3,"figures":{"best":0.875}}"#);
    assert!(report.to_text().contains("0.875"));
    assert_eq!(report.to_html()?.matches("<svg").count(), 2);
    Ok(())
}
