# COMPASS() with the R package's arguments, fitted by the `compass` command. It needs only base R.
#
#   source(system2("compass", "r", stdout = TRUE))
#
# If R cannot find the command, name it: options(compass.command = c("node", "/path/to/dist/compass.js")).
# docs/r-users.md in compass-ics lists what differs from the package.

COMPASS <- local({
  fail <- function(...) stop(..., call. = FALSE)

  # Running the command

  json_text <- function(text) {
    escape <- function(code) {
      if (code < 32 || code %in% c(34, 92)) sprintf("\\u%04x", code) else intToUtf8(code)
    }
    paste0('"', paste(vapply(utf8ToInt(enc2utf8(text)), escape, ""), collapse = ""), '"')
  }

  # An R list becomes a JSON array. Anything else must be a single value.
  json_value <- function(value, name) {
    if (is.list(value)) return(paste0("[", paste(vapply(value, json_value, "", name), collapse = ","), "]"))
    if (!is.atomic(value) || length(value) != 1 || is.na(value)) fail("`", name, "` must be one value, and not NA.")
    if (is.logical(value)) return(tolower(value))
    if (is.numeric(value)) sprintf("%.17g", as.numeric(value)) else json_text(as.character(value))
  }

  # Returns the command's output, with its status. Where a pipe is dependable, `show` gets each line as it comes.
  output_of <- function(command, show) {
    if (.Platform$OS.type == "windows") {
      lines <- suppressWarnings(system2(command[1], shQuote(command[-1]), stdout = TRUE, stderr = TRUE))
      status <- attr(lines, "status")
      Encoding(lines) <- "UTF-8"
      for (line in lines) show(line)
      return(list(lines = lines, status = if (is.null(status)) 0 else status))
    }
    stream <- pipe(paste(c(shQuote(command), "2>&1"), collapse = " "), "r")
    on.exit(close(stream))
    lines <- character()
    while (length(line <- readLines(stream, 1, warn = FALSE, encoding = "UTF-8"))) {
      show(line)
      lines <- c(lines, line)
    }
    on.exit()
    list(lines = lines, status = close(stream))
  }

  # The command runs inside `folder`, so its arguments are fixed words, and users' text travels only in files.
  run_command <- function(folder, arguments, show = identity) {
    command <- getOption("compass.command", "compass")
    is_path <- grepl("[/\\\\]", command) & file.exists(command)
    command[is_path] <- normalizePath(command[is_path])
    if (!is_path[1] && !nzchar(Sys.which(command[1]))) {
      fail("R cannot find the command \"", command[1], "\". Name it with ",
           "options(compass.command = c(\"/path/to/node\", \"/path/to/dist/compass.js\")).")
    }
    home <- setwd(folder)
    on.exit(setwd(home))
    output <- output_of(c(command, arguments), show)
    # Status 3 is a fit that has results but did not converge.
    if (!output$status %in% c(0, 3, if (.Platform$OS.type == "unix") 3 * 256)) {
      fail(paste(sub("^compass: ", "", output$lines), collapse = "\n"))
    }
    output$lines
  }

  run_job <- function(folder, out, job, threads = NULL, show = identity) {
    job <- Filter(Negate(is.null), job)
    fields <- paste0('"', names(job), '":', mapply(json_value, job, names(job)))
    writeLines(paste0("{", paste(fields, collapse = ","), "}"), file.path(folder, "job.json"), useBytes = TRUE)
    flags <- if (!is.null(threads)) c("--threads", sprintf("%d", threads))
    run_command(folder, c("run", "job.json", "--out", out, flags), show)
  }

  # Choosing samples and subsets

  ROLE <- "compass_role"

  rows_where <- function(condition, name, meta, caller) {
    chosen <- eval(condition, meta, caller)
    if (is.language(chosen)) chosen <- eval(chosen, meta, caller)
    if (is.null(chosen) && name == "subset") chosen <- TRUE
    if (!is.logical(chosen) || !length(chosen) %in% c(1, nrow(meta))) {
      fail("`", name, "` must give TRUE or FALSE for each row of the metadata, as in stim == \"Env\".")
    }
    if (!any(chosen, na.rm = TRUE)) fail("`", name, "` matches no sample: ", paste(deparse(condition), collapse = " "))
    rep_len(chosen %in% TRUE, nrow(meta))
  }

  varies_within <- function(values, individuals) {
    any(tapply(as.character(values), as.character(individuals), function(own) length(unique(own))) > 1, na.rm = TRUE)
  }

  # R itself evaluates the conditions. The command gets their answers, in a column of the metadata.
  with_roles <- function(data, conditions, caller) {
    data <- unclass(data)
    meta <- as.data.frame(data$meta)
    meta <- meta[rows_where(conditions$subset, "subset", meta, caller), , drop = FALSE]
    treated <- rows_where(conditions$treatment, "treatment", meta, caller)
    control <- rows_where(conditions$control, "control", meta, caller)
    # Samples that a condition pools are pooled on purpose, so its columns must not raise a warning that they differ.
    read <- intersect(c(all.vars(conditions$treatment), all.vars(conditions$control)), names(meta))
    for (column in setdiff(read, c(data$sample_id, data$individual_id))) {
      if (varies_within(meta[[column]], meta[[data$individual_id]])) meta[[column]] <- NULL
    }
    if (any(treated & control)) {
      fail("Both `treatment` and `control` match sample ", meta[[data$sample_id]][treated & control][1], ".")
    }
    meta[[ROLE]] <- ifelse(treated, "treatment", ifelse(control, "control", "neither"))
    left_out <- setdiff(as.character(data$meta[[data$sample_id]]), as.character(meta[[data$sample_id]]))
    data$data <- data$data[!names(data$data) %in% left_out]
    data$meta <- meta
    structure(data[c("data", "counts", "meta", "individual_id", "sample_id")], class = "COMPASSContainer")
  }

  # The counts that a job would fit, as matrices of individuals by subsets with the null subset last.
  prepared_counts <- function(folder, out, job, show = identity) {
    job$run_model_or_return_data <- "return_data"
    lines <- run_job(folder, out, job, show = show)
    rows <- utils::read.csv(file.path(folder, out, "magnitudes.csv"), colClasses = "character",
                            na.strings = character(), check.names = FALSE, encoding = "UTF-8")
    rows <- rows[rows$tested == "TRUE", ]
    # The file puts an apostrophe before text that a spreadsheet would run as a formula.
    unguarded <- function(text) sub("^'('*[-=+@\t\r])", "\\1", text)
    individuals <- unguarded(unique(rows$individual))
    subsets <- unguarded(unique(rows$subset))
    parts <- strsplit(subsets, "&", fixed = TRUE)
    markers <- sub("^!", "", parts[[1]])
    subsets <- c(subsets, paste0("!", markers, collapse = "&"))
    totals <- function(column) stats::setNames(as.numeric(rows[[column]][!duplicated(rows$individual)]), individuals)
    counts <- function(column, total) {
      positive <- matrix(as.numeric(rows[[column]]), length(individuals), byrow = TRUE)
      matrix(c(positive, totals(total) - rowSums(positive)), length(individuals), dimnames = list(individuals, subsets))
    }
    flags <- rbind(do.call(rbind, lapply(parts, function(part) as.numeric(!startsWith(part, "!")))), 0)
    categories <- matrix(c(flags, rowSums(flags)), nrow(flags), dimnames = list(NULL, c(markers, "Counts")))
    list(lines = lines, counts = list(
      n_s = counts("n_s", "counts_s"), n_u = counts("n_u", "counts_u"),
      counts_s = totals("counts_s"), counts_u = totals("counts_u"), categories = categories
    ))
  }

  # The commonest form of filter goes to the command as text. R applies any other, and the command gets its answers.
  filter_expression <- function(filter, folder, job) {
    if (is.null(filter)) return("none")
    if (!is.function(filter)) fail("`category_filter` must be a function of the stimulated counts, or NULL.")
    text <- paste(deparse(body(filter)), collapse = " ")
    is_common <- grepl("^colSums\\(x >=? [0-9]+\\) >=? [0-9]+$", text)
    if (is_common && identical(names(formals(filter)), "x")) return(text)
    job$category_filter <- "none"
    job$dropDegreeOne <- FALSE
    n_s <- prepared_counts(folder, "unfiltered", job)$counts$n_s
    kept <- filter(n_s)
    if (!is.logical(kept) || length(kept) != ncol(n_s) || anyNA(kept)) {
      fail("`category_filter` must give TRUE or FALSE for each of the ", ncol(n_s), " columns of its matrix.")
    }
    paste0("c(", paste(as.integer(kept), collapse = ","), ") > 0")
  }

  # Talking to the user

  check_extras <- function(extras) {
    known <- c("seed", "until_converged", "threads")
    given <- if (is.null(names(extras))) rep("", length(extras)) else names(extras)
    unknown <- setdiff(given, known)
    if (length(unknown)) {
      fail("COMPASS() has no argument ", if (nzchar(unknown[1])) paste0("`", unknown[1], "`") else "in that position",
           ". Besides the R package's own, it takes ", paste(known, collapse = ", "), ".")
    }
  }

  # Warnings and errors become R's own, and the folder of results is about to be removed, so those lines are left out.
  show_line <- function(line) {
    if (grepl("^(Warning: |compass: |Results are in |Not converged|The stop criteria|  )", line)) return()
    line <- sub("--until-converged and no --iterations", "until_converged = TRUE and no `iterations`", line)
    message(sub("the filter \"c\\([01,].*", "your category_filter.", line))
  }

  raise_warnings <- function(lines) {
    for (line in lines[startsWith(lines, "Warning: ")]) warning(sub("^Warning: ", "", line), call. = FALSE)
  }

  warn_unless_converged <- function(folder, lines) {
    summary <- paste(readLines(file.path(folder, "fit", "summary.json"), warn = FALSE), collapse = "")
    if (grepl('"converged": *true', summary)) return()
    # The last indented line is advice for users of the command.
    problems <- trimws(utils::head(lines[startsWith(lines, "  ")], -1))
    advice <- "Use several `replications`, with until_converged = TRUE or more `iterations`."
    warning(paste(c("The fit has not converged: do not rely on it yet.", advice, problems), collapse = "\n"), call. = FALSE)
  }

  # One row for each fitted individual, of the columns that describe individuals and not samples.
  individual_meta <- function(container, individuals) {
    ids <- container$meta[[container$individual_id]]
    constant <- !vapply(container$meta, varies_within, NA, ids)
    container$meta[match(individuals, trimws(ids)), constant, drop = FALSE]
  }

  function(data, treatment, control, subset = NULL, category_filter = function(x) colSums(x > 5) > 2,
           filter_lowest_frequency = 0, filter_specific_markers = NULL, model = "discrete", iterations = 40000,
           replications = 8, keep_original_data = FALSE, verbose = TRUE, dropDegreeOne = FALSE,
           init_with_fisher = FALSE, run_model_or_return_data = "run_model", ...) {
    if (!inherits(data, "COMPASSContainer")) fail("`data` must be a COMPASSContainer.")
    if (missing(treatment) || missing(control)) fail("Give both `treatment` and `control`, as in stim == \"Env\".")
    extras <- list(...)
    check_extras(extras)
    conditions <- list(treatment = substitute(treatment), control = substitute(control), subset = substitute(subset))
    container <- with_roles(data, conditions, parent.frame())

    folder <- tempfile("compass")
    dir.create(folder)
    on.exit(unlink(folder, recursive = TRUE))
    saveRDS(container, file.path(folder, "data.rds"), compress = FALSE)
    job <- list(
      data = "data.rds", treatment = paste(ROLE, "== 'treatment'"), control = paste(ROLE, "== 'control'"),
      filter_lowest_frequency = filter_lowest_frequency,
      filter_specific_markers = if (length(filter_specific_markers)) as.list(unname(filter_specific_markers)),
      dropDegreeOne = if (is.character(dropDegreeOne)) as.list(unname(dropDegreeOne)) else dropDegreeOne,
      model = model, replications = replications, init_with_fisher = init_with_fisher,
      iterations = if (!missing(iterations) || !isTRUE(extras$until_converged)) iterations,
      until_converged = extras$until_converged, run_model_or_return_data = run_model_or_return_data,
      # Drawing the seed from R's own stream lets set.seed() fix the result.
      seed = if (is.null(extras$seed)) sample.int(.Machine$integer.max, 1) else extras$seed
    )
    job$category_filter <- filter_expression(category_filter, folder, job)
    show <- if (verbose) show_line else identity

    if (identical(run_model_or_return_data, "return_data")) {
      prepared <- prepared_counts(folder, "counts", job, show)
      raise_warnings(prepared$lines)
      meta <- individual_meta(container, rownames(prepared$counts$n_s))
      return(c(prepared$counts, list(meta = meta), unclass(container)[c("sample_id", "individual_id")]))
    }
    lines <- run_job(folder, "fit", job, extras$threads, show)
    run_command(folder, c("export", "fit", "--rds", "fit.rds"))
    result <- readRDS(file.path(folder, "fit.rds"))
    result$fit$call <- match.call()
    if (keep_original_data) result$orig <- data
    raise_warnings(lines)
    warn_unless_converged(folder, lines)
    result
  }
})
