// HTML templates that escape every interpolated value, unless the value was itself made by `html`.

export class Markup {
  readonly source: string;

  constructor(source: string) {
    this.source = source;
  }
}

type Part = Markup | string | number | false | null | undefined | Part[];

function spell(part: Part): string {
  if (Array.isArray(part)) return part.map(spell).join('');
  if (part instanceof Markup) return part.source;
  return part === false ? '' : String(part ?? '').replace(/[&<>"']/g, (letter) => `&#${letter.charCodeAt(0)};`);
}

export const html = (strings: TemplateStringsArray, ...parts: Part[]): Markup =>
  new Markup(strings.map((text, at) => text + spell(parts[at])).join(''));

export const table = (name: string, header: string[], rows: Part[][]): Markup =>
  html`<div class="scroll" tabindex="0" role="region" aria-label="${name}"><table><thead><tr>${header.map((cell) => html`<th scope="col">${cell}</th>`)}</tr></thead>
<tbody>${rows.map((row) => html`<tr>${row.map((cell) => html`<td>${cell}</td>`)}</tr>\n`)}</tbody></table></div>`;

export const list = (items: Part[]): Part =>
  items.length > 0 && html`<ul>${items.map((item) => html`<li>${item}</li>`)}</ul>`;
