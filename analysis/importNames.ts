// Tells which package provides a module. Only the package's wheel says so for sure, so this goes by their names.
import { packageName } from "../bundle";
import { prefixesOf } from "./dottedNames";

/** Widely used packages whose modules have other names. Where several provide a module, the first has wheels. */
const PACKAGES_BY_MODULE = new Map(
  Object.entries({
    attr: ["attrs"],
    bs4: ["beautifulsoup4"],
    Crypto: ["pycryptodome"],
    cv2: ["opencv-python-headless", "opencv-python"],
    dateutil: ["python-dateutil"],
    delta: ["delta-spark"],
    dotenv: ["python-dotenv"],
    git: ["gitpython"],
    "google.protobuf": ["protobuf"],
    jwt: ["pyjwt"],
    mysql: ["mysql-connector-python"],
    OpenSSL: ["pyopenssl"],
    PIL: ["pillow"],
    pkg_resources: ["setuptools"],
    psycopg2: ["psycopg2-binary", "psycopg2"],
    pythonjsonlogger: ["python-json-logger"],
    sedona: ["apache-sedona"],
    skimage: ["scikit-image"],
    sklearn: ["scikit-learn"],
    sparknlp: ["spark-nlp"],
    yaml: ["pyyaml"],
  }),
);

/** Widely used packages that have the name of their module. */
const WELL_KNOWN = new Set(
  `azure-identity azure-keyvault-secrets azure-storage-blob boto3 botocore click jinja2 joblib jsonschema lightgbm loguru
  lxml matplotlib nltk numpy openpyxl pandas plotly pyarrow pydantic pymongo pymysql pyodbc pytz requests scipy seaborn
  six sqlalchemy statsmodels tenacity toml tomli tqdm typer typing-extensions urllib3 xgboost`.split(/\s+/),
);

/** What a package's name often has besides its module's, as in "python-slugify", "pyhocon" or "kafka-python". */
const NAME_DECORATION = /^(python-?|py-?)|(-python|-?py|-binary|-ng)+$/g;

/** Those of the packages that seem to provide a module, given by its full name. */
export function packagesProviding(module: string, packages: string[]): string[] {
  const names = prefixesOf(module).flatMap((prefix) => PACKAGES_BY_MODULE.get(prefix) ?? packageName(prefix));
  const exactMatches = packages.filter((name) => names.includes(name));
  if (exactMatches.length > 0) return exactMatches;
  return packages.filter((name) => names.includes(name.replace(NAME_DECORATION, "")));
}

/**
 * The package of a module that is so widely used that it is safe to assume. Any other name on a public index may belong
 * to a stranger.
 */
export function wellKnownPackageOf(module: string): string | undefined {
  const prefixes = prefixesOf(module);
  const renamed = prefixes.map((prefix) => PACKAGES_BY_MODULE.get(prefix)?.[0]).find(Boolean);
  return renamed ?? prefixes.map(packageName).find((name) => WELL_KNOWN.has(name));
}
