#!/usr/bin/env Rscript
# Scores a data frame and reads the results back as one. Run it from the top of the repository.
# Needs a running `hullmark serve`, and the packages httr and jsonlite.
# HULLMARK_URL and HULLMARK_TOKEN say where and as whom.

api <- function(verb, path, ...) {
  token <- Sys.getenv("HULLMARK_TOKEN")
  response <- httr::VERB(
    verb, paste0(Sys.getenv("HULLMARK_URL", "http://localhost:8080"), "/v1/", path),
    if (nzchar(token)) httr::add_headers(Authorization = paste("Bearer", token)) else list(), ...
  )
  text <- httr::content(response, "text", encoding = "UTF-8")
  if (httr::http_error(response)) stop(jsonlite::fromJSON(text)$detail, call. = FALSE)
  text
}

# The further arguments are fields of the spec, such as rts = "crs".
hullmark <- function(data, ...) {
  rows <- as.character(jsonlite::toJSON(data, digits = NA, na = "null"))
  dataset <- jsonlite::fromJSON(api("POST", "datasets", body = rows))
  job <- jsonlite::fromJSON(api("POST", "jobs", body = list(dataset = dataset$id, ...), encode = "json"))
  while (job$status %in% c("queued", "running")) {
    job <- jsonlite::fromJSON(api("GET", paste0("jobs/", job$id, "?wait=60")))
  }
  if (job$status != "succeeded") stop("job ", job$status, ": ", job$error$detail, call. = FALSE)
  read.csv(text = api("GET", paste0("jobs/", job$id, "/results?format=csv")), check.names = FALSE)
}

branches <- read.csv("examples/branches.csv")
results <- hullmark(branches, inputs = c("staff", "rent"), outputs = c("loans", "deposits"))
cat(sum(results$class == "efficient"), "of", nrow(results), "branches are efficient.\n")
print(head(results[order(results$efficiency), c("id", "efficiency", "target_staff", "target_rent", "peers")], 3))
