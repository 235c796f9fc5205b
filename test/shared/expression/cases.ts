// Expressions, and the rows of a small table that R picks with each.
export const table = {
  columns: ['stim', 'age', 'PATIENT ID', 'ok'],
  rows: [
    ['Env', '9', 'a.1', 'TRUE'],
    ['Gag', '50', 'a21', 'FALSE'],
    ['negctrl', 'NA', 'b3', 'TRUE'],
    ['NA', '31.5', 'b4', 'NA'],
  ],
};

export const CASES = [
  ['stim == "Env"', [1]],
  ["stim != 'Env'", [2, 3]],
  ['!stim == "Env"', [2, 3]],
  ['!stim %in% c("Env", "Gag")', [3, 4]],
  ['stim %in% c("Env", NA)', [1, 4]],
  ['age < 50', [1, 4]],
  ['!(age < 50)', [2]],
  ['age >= 50 | stim == "negctrl"', [2, 3]],
  ['!(age > 100 & stim == "Env")', [1, 2, 3, 4]],
  ['stim == "Env" | stim == "Gag" & age > 10', [1, 2]],
  ['(stim == "Env" | stim == "Gag") & age > 10', [2]],
  ['!ok & age > 1 | is.na(age)', [2, 3]],
  ['ok == T', [1, 3]],
  ['is.na(stim)', [4]],
  ['age %in% 8:10', [1]],
  ['-2^2 + age == 5', [1]],
  ['age - 2 * 3 - 1 == 2L', [1]],
  ['age %% 2 == 0', [2]],
  ['`PATIENT ID` == "b3"', [3]],
  ['grepl("^a", `PATIENT ID`)', [1, 2]],
  ['grepl("a\\\\.[[:digit:]]", `PATIENT ID`)', [1]],
  ['grepl("a.", `PATIENT ID`, fixed = TRUE)', [1]],
  ['!grepl("Env|Gag", stim)', [3, 4]],
  ['grepl(x = stim, "g", ignore.case = FALSE)', [2, 3]],
];
