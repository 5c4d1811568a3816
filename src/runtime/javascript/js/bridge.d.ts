/** What the Rust host and the tool's scripts share. */
interface Bridge {
  /** The site's folder, as an absolute path. */
  folder: string;
  argv: string[];
  env: Record<string, string>;
  resolve(folder: string, request: string): string | undefined;
  read(path: string): string;
  evaluate(name: string, source: string): any;
  log(line: string): void;
  /** Set by path.js. */
  path: { dirname(path: string): string };
  /** Set by punycode.js. */
  punycode: { toASCII(host: string): string };
  /** Set by require.js. */
  require(request: string): any;
  /** Set by require.js. */
  siteConfig(): Record<string, any>;
}

declare var __cms: Bridge;
