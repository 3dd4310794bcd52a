#!/usr/bin/env bash
# Starts the corpora with a small table, and a small model of each kind trained on it.
set -euo pipefail
mlshop=$(realpath "${1:?give the path of the mlshop binary}")
cd "$(dirname "$0")"
mkdir -p corpus/table corpus/model

cp seed.csv corpus/table/commas
{ printf 'Flats\r\n\r\n'; tr ',.' ';,' <seed.csv; } >corpus/table/semicolons
gzip <seed.csv >corpus/table/gzip
for file in ../tests/fixtures/cases/*.csv ../tests/fixtures/formats/flats.json*; do
    head -c 1000 "$file" >"corpus/table/$(basename "$file")"
done

count=0
save() { "$mlshop" "$1" seed.csv "${@:2}" --save "corpus/model/$((++count))" >/dev/null 2>&1; }
train() { save train --test-size 0 --target "$1" --model "${@:2}"; }
for target in kind price; do
    train $target knn
    train $target svm
    train $target tree
    train $target forest --set n_estimators=2
    train $target extra-trees --set n_estimators=2
    train $target mlp --set hidden_layer_sizes=2
done
train price linear
train price linear --set degree=2
train price linear --engine linfa
train price glm
train kind logistic
train kind svm --engine linfa
train kind tree --engine linfa
save cluster --set n_clusters=2
save cluster --set n_clusters=2 --engine linfa
save cluster --model mean-shift
save cluster --model gmm --set n_components=2
