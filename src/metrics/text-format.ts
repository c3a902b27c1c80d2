// Prometheus's text exposition format.

export const CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8";

export interface Sample {
  /** A name that ends in `_total` is a counter's. All others are gauges. */
  name: string;
  /** One line, without a backslash. */
  help: string;
  labels?: Record<string, string>;
  /** A sample without a value is left out. */
  value: number | boolean | undefined;
}

function quoted(text: string): string {
  // Half a surrogate pair becomes U+FFFD in UTF-8, so two names can turn into one.
  const wellFormed = Buffer.from(text).toString();
  return `"${wellFormed.replace(/[\\"]/g, "\\$&").replaceAll("\n", "\\n")}"`;
}

function seriesOf({ name, labels = {} }: Sample): string {
  const pairs = Object.entries(labels).map(([label, text]) => `${label}=${quoted(text)}`);
  return pairs.length > 0 ? `${name}{${pairs.join(",")}}` : name;
}

/** The format wants all lines of a metric in one group, and each series once. */
export function formatMetrics(samples: Sample[]): string {
  const groups = new Map<string, string[]>();
  const written = new Set<string>();
  for (const sample of samples) {
    const { name, help } = sample;
    const [series, value] = [seriesOf(sample), Number(sample.value)];
    if (!Number.isFinite(value) || written.has(series)) continue;
    written.add(series);
    const type = name.endsWith("_total") ? "counter" : "gauge";
    const lines = groups.get(name) ?? [`# HELP ${name} ${help}\n`, `# TYPE ${name} ${type}\n`];
    lines.push(`${series} ${value}\n`);
    groups.set(name, lines);
  }
  return [...groups.values()].flat().join("");
}

/** Makes samples that share a prefix and labels. */
export function sampler(prefix: string, shared: Record<string, string> = {}) {
  return (name: string, help: string, value: Sample["value"], labels?: Record<string, string>): Sample => ({
    name: `${prefix}_${name}`,
    help,
    labels: { ...shared, ...labels },
    value,
  });
}
