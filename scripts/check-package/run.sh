#!/usr/bin/env bash
# Installs the package in an empty folder, and uses it as a command, as a library and as a construct.
# The source is a fresh tarball or, with the argument "git", this repository's last commit.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
root=$(cd "$here/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
install() { npm install --prefer-offline --no-audit --no-fund --loglevel error "$@"; }
ours() { echo "$1@$(node -p "require('$root/node_modules/$1/package.json').version")"; }
fail() { echo "$1" >&2 && exit 1; }

if [[ ${1:-} == git ]]; then
  source="git+file://$root"
else
  (cd "$root" && npm pack --silent --pack-destination "$scratch" >/dev/null)
  source=$(echo "$scratch"/*.tgz)
fi
mkdir "$scratch/app" && cd "$scratch/app"
echo '{ "private": true, "type": "module" }' >package.json
cp "$root"/examples/{counts.csv,outcomes.csv,one-visit.json} .
cp "$here"/{library,construct}.ts .

install "$source"
[[ ! -e node_modules/aws-cdk-lib ]] || fail 'A plain install brought in the CDK.'
shipped=$(LC_ALL=C ls node_modules/compass-ics | xargs)
[[ $shipped == 'LICENSE README.md dist job.schema.json package.json r' ]] || fail "The package holds: $shipped"

# Every part of the package must find what it imports, including the parts that load on demand.
for chunk in node_modules/compass-ics/dist/chunks/*.js; do echo "import './$chunk';"; done >chunks.js
node chunks.js

# Only `compass cloud` may load the AWS SDK, so the command and the library are tried without it.
rm -r node_modules/@aws-sdk
npx --no compass run one-visit.json --threads 2 --quiet --out out
grep -q '</html>' out/report.html
npx --no compass app --out app.html
grep -q '</html>' app.html
grep -q 'COMPASS <-' "$(npx --no compass r)"

compile() { "$root/node_modules/.bin/tsc" --strict --module nodenext --target es2023 --types node "$@"; }
install "$(ours @types/node)"
rm -rf node_modules/@aws-sdk
compile library.ts
node library.js
install "$(ours aws-cdk-lib)" "$(ours constructs)"
compile --skipLibCheck construct.ts
node construct.js

# The app from `cloud init` is beside the installation, so it can use only what its own package.json asks for.
npx --no compass cloud init "$scratch/deployment"
cd "$scratch/deployment"
install
CDK_OUTDIR=cdk.out node app.mjs
grep -q AWS::StepFunctions::StateMachine cdk.out/Compass.template.json
echo "The package works on Node $(node --version)."
