//! The HTTP service: a file per resource.
//!
//! [`App`] is what every handler shares. Each resource registers its routes once, for both the router
//! and the OpenAPI document. `auth` finds the [`Caller`](crate::store::Caller) of each protected
//! route, `admission` gives the request its share of memory,
//! `extract` turns a request into typed values, and every failure leaves through `error`.

mod admission;
mod auth;
mod comparison;
mod connections;
mod datasets;
mod deleting;
mod download;
mod error;
mod events;
mod extract;
mod filters;
mod findings;
mod finished;
mod jobs;
mod labels;
mod layers;
mod list;
mod models;
mod openapi;
mod plots;
mod proof;
mod regression;
mod results;
mod server;
mod service;
mod spool;
mod summary;
mod upload;
mod web;

use std::sync::Arc;
use std::time::Duration;

use axum::{Router, middleware};
use tokio_util::sync::CancellationToken;
use utoipa_axum::router::OpenApiRouter;

pub use server::serve;

use crate::jobs::Jobs;
use crate::store::Store;

#[derive(Clone)]
pub struct App {
    pub store: Arc<Store>,
    pub jobs: Arc<Jobs>,
    pub settings: Arc<Settings>,
    /// Ends event streams and long polls, which would otherwise keep the service from stopping.
    pub shutdown: CancellationToken,
}

pub struct Settings {
    pub max_upload_bytes: u64,
    /// How long a client may send or read nothing in the middle of a request.
    pub stall_timeout: Duration,
    /// How long reading one uploaded file may take.
    pub read_timeout: Duration,
    /// Beside loopback's, the names by which the service may be reached while it is open. None for any.
    pub open_hosts: Option<Vec<String>>,
}

fn router(app: &App) -> Router {
    let admit = || middleware::from_fn_with_state(app.clone(), admission::admit);
    let protected = OpenApiRouter::new()
        .merge(datasets::routes())
        .merge(models::routes())
        .merge(jobs::routes())
        .merge(deleting::routes())
        .merge(events::routes())
        .merge(results::routes())
        .merge(findings::routes())
        .merge(regression::routes())
        .merge(proof::routes())
        .merge(summary::routes())
        .merge(plots::routes())
        .merge(comparison::routes())
        .merge(service::protected_routes())
        .route_layer(admit())
        .route_layer(middleware::from_fn_with_state(app.clone(), auth::identify));
    let (router, document) = openapi::base().merge(protected).merge(service::public_routes()).split_for_parts();
    let router = router
        .merge(openapi::routes(document).merge(web::routes()).route_layer(admit()))
        .fallback(error::no_such_route)
        .method_not_allowed_fallback(error::no_such_method);
    layers::wrap(router, app).with_state(app.clone())
}
