//! The tests that drive the built program, in one binary to keep link time down. A module per topic.

mod advice;
mod comparison;
mod datasets;
mod durability;
mod dynamic;
mod files;
mod findings;
mod harness;
mod imports;
mod inference;
mod jobs;
mod library;
mod limits;
#[cfg(target_os = "linux")]
mod memory;
mod models;
mod networks;
mod numbers;
mod openapi;
mod operations;
mod periods;
mod preparing;
#[cfg(target_os = "linux")]
mod processes;
mod proofs;
mod regression;
mod results;
mod run;
mod sharing;
mod studies;
mod study;
mod summaries;
mod team;
mod upgrading;
mod web;
