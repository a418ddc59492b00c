import { base64Chunks, escapeXml } from "../encoding.js";
import { encodePng } from "./png.js";
import { INK, type Mark, type Scene } from "./scene.js";

const round = (value: number) => Number(value.toFixed(2));

function element(mark: Mark): string {
  switch (mark.kind) {
    case "line": {
      const points = mark.points.map((point) => point.map(round)).join(" ");
      return `<polyline points="${points}" fill="none" stroke="${mark.colour}" stroke-width="${mark.width}"/>`;
    }
    case "dot":
      return `<circle cx="${round(mark.at[0])}" cy="${round(mark.at[1])}" r="${mark.radius}" fill="${mark.colour}"/>`;
    case "text": {
      const [x, y] = mark.at.map(round);
      const turn = mark.angle ? ` transform="rotate(${round(mark.angle)} ${x} ${y})"` : "";
      const fill = mark.colour ? ` fill="${mark.colour}"` : "";
      return `<text x="${x}" y="${y}" font-size="${mark.size}" text-anchor="${mark.anchor}"${fill}${turn}>${escapeXml(mark.text)}</text>`;
    }
    case "image": {
      const place = Object.entries(mark.box).map(([name, value]) => `${name}="${round(value)}"`);
      const source = `xlink:href="data:image/png;base64,${[...base64Chunks(encodePng(mark.pixels))].join("")}"`;
      return `<image ${place.join(" ")} preserveAspectRatio="none" image-rendering="optimizeSpeed" style="image-rendering:pixelated" ${source}/>`;
    }
  }
}

export function toSvg({ width, height, description, marks }: Scene): string {
  const spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"';
  const style = `font-family="Helvetica, Arial, sans-serif" fill="${INK}" stroke-linejoin="round" stroke-linecap="round"`;
  return [
    `<svg ${spaces} width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" ${style}>`,
    `<title>${escapeXml(description)}</title>`,
    `<rect width="${width}" height="${height}" fill="#ffffff"/>`,
    ...marks.map(element),
    "</svg>\n",
  ].join("\n");
}
