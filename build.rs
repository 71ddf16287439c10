fn main() {
    // `sqlx::migrate!` embeds the migrations, and by itself notices only changes to those that it has seen.
    println!("cargo::rerun-if-changed=migrations");
}
