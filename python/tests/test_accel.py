"""`mlshop.accel`."""

from cases import CLASSES

SCRIPT = """
    import sys
    from sklearn.datasets import load_iris
    from sklearn.ensemble import RandomForestClassifier
    from sklearn.model_selection import cross_val_score
    from sklearn.neighbors import KNeighborsClassifier
    from sklearn.tree import DecisionTreeClassifier

    X, y = load_iris(return_X_y=True)
    forest = RandomForestClassifier(5, random_state=0)
    print(__name__, len(sys.argv), cross_val_score(forest, X, y, scoring="neg_brier_score").round(9))
    print(isinstance(forest.fit(X, y).estimators_[0], DecisionTreeClassifier))
    print(KNeighborsClassifier(metric="cosine").fit(X, y).score(X, y))
    sys.exit(3)
"""


def test_a_script_prints_the_same_and_the_report_says_what_ran(python):
    plain = python(SCRIPT, check=False)
    ours = python(SCRIPT, "-m", "mlshop.accel", "--report", check=False)
    assert (ours.returncode, ours.stdout) == (3, plain.stdout)
    report = [" ".join(line.split()) for line in ours.stderr.splitlines()]
    assert report[0] == "mlshop ran 6 of 7 fits"
    assert report[1].startswith(
        '1 KNeighborsClassifier scikit-learn: `metric` is "cosine"'
    )
    assert report[2] == "6 RandomForestClassifier mlshop"
    assert report[3].startswith("Of ") and " s " in report[4]


def test_a_module_gets_its_own_arguments(python, tmp_path):
    module = "import sys, sklearn.svm; print(sklearn.svm.SVC.__module__, sys.argv[1:3])"
    (tmp_path / "job.py").write_text(module)
    done = python("", "-m", "mlshop.accel", "-m", "job", "--report", "-m")
    assert (done.stdout, done.stderr) == ("mlshop.svm ['--report', '-m']\n", "")


def test_the_notebook_extension_loads_and_unloads(python):
    python("""
        import sklearn.svm
        from IPython.core.interactiveshell import InteractiveShell

        shell, original = InteractiveShell.instance(), sklearn.svm.SVC
        shell.run_line_magic("load_ext", "mlshop.accel")
        assert sklearn.svm.SVC().fit([[0], [1]], [0, 1]).engine_ == "mlshop"
        shell.run_line_magic("unload_ext", "mlshop.accel")
        assert sklearn.svm.SVC is original
    """)


def test_a_pickle_needs_no_mlshop(python):
    script = """
        import pickle
        from sklearn.ensemble import RandomForestClassifier
        from sklearn.linear_model import LogisticRegression

        X, y = [[0], [1], [2], [3]], [0, 0, 1, 1]
        models = [RandomForestClassifier(3, random_state=0).fit(X, y), LogisticRegression().fit(X, y)]
        pickle.dump(models, open("models", "wb"))
        print([it.predict_proba(X).round(9) for it in models])
    """
    saved = python(script, "-m", "mlshop.accel")
    loaded = python("""
        import pickle, sys
        sys.modules["mlshop"] = None
        print([it.predict_proba([[0], [1], [2], [3]]).round(9) for it in pickle.load(open("models", "rb"))])
    """)
    assert saved.stdout == loaded.stdout


def test_other_processes_get_the_same_engine(python):
    script = """
        import multiprocessing, os
        from sklearn.model_selection import cross_validate
        from sklearn.svm import SVC

        X, y = [[0], [1], [2], [3]], [0, 1, 0, 1]

        def engine():
            return SVC().fit(X, y).engine_

        if __name__ == "__main__":
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                print(pool.apply(engine), os.path.isabs(__file__))
            is_ours = lambda model, *_: model.engine_ == "mlshop"
            print(cross_validate(SVC(), X, y, cv=2, n_jobs=2, scoring=is_ours)["test_score"])
    """
    assert python(script, "-m", "mlshop.accel").stdout == "mlshop True\n[ True  True]\n"
    exact = python(script, "-m", "mlshop.accel", "--exact")
    assert exact.stdout == "scikit-learn True\n[False False]\n"


def test_a_table_of_classes_finds_ours_and_the_original():
    for ours in CLASSES.values():
        assert {ours: 1}[ours._original] == {ours._original: 1}[ours]
        assert not isinstance(ours._original(), ours)
