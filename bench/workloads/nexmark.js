/**
 * The Nexmark auction queries that Spark can stream, from their public descriptions. Of every 50 events one is a person,
 * three are auctions and the rest are bids; a thousand happen each second. Left out: 4, 6, 9, 18 and 19 need ranking or an
 * aggregate after an update, 15 and 16 distinct counts, 12 depends on the clock, and 10 is only a sink.
 */
import { pick } from "../data.js";

const EVENTS = { rows: 1e6, files: 4 };
const TIME = "1700000000 + i // 1000";
const recentPerson = (salt) => `greatest(0, i // 50 - ${pick(salt, 100)})`;
const watermark = ["time", "4 seconds"];

const person = {
  watermark,
  schema: "id BIGINT, name STRING, city STRING, state STRING, time TIMESTAMP",
  data: {
    name: "nexmark-person",
    ...EVENTS,
    where: "i % 50 = 0",
    select: `i // 50 AS id, 'Person ' || ${pick(0, 5000)} AS name, 'City ' || ${pick(1, 50)} AS city,
      ['AZ', 'CA', 'ID', 'OR', 'WA', 'WY'][1 + ${pick(2, 6)}] AS state, ${TIME} AS time`,
  },
};

const auction = {
  watermark,
  schema: "id BIGINT, item STRING, reserve BIGINT, seller BIGINT, category BIGINT, time TIMESTAMP",
  data: {
    name: "nexmark-auction",
    ...EVENTS,
    where: "i % 50 BETWEEN 1 AND 3",
    select: `i // 50 * 3 + i % 50 - 1 AS id, 'Item ' || ${pick(0, 1e6)} AS item, ${pick(1, 1e6)} AS reserve, ${recentPerson(2)} AS seller,
      10 + ${pick(3, 5)} AS category, ${TIME} AS time`,
  },
};

const bid = {
  watermark,
  schema: "auction BIGINT, bidder BIGINT, price BIGINT, channel STRING, url STRING, time TIMESTAMP",
  data: {
    name: "nexmark-bid",
    ...EVENTS,
    where: "i % 50 > 3",
    select: `greatest(0, i // 50 * 3 - ${pick(0, 100)}) AS auction, ${recentPerson(1)} AS bidder, ${pick(2, 1e8)} AS price,
      ['Google', 'Facebook', 'Baidu', 'Apple', 'other'][1 + ${pick(3, 5)}] AS channel,
      'https://shop.example/a' || ${pick(4, 99)} || '/b' || ${pick(5, 99)} || '/c' || ${pick(6, 99)} || '/item.htm?query=1&channel_id=' || ${pick(7, 1e4)} AS url,
      ${TIME} AS time`,
  },
};

const side = {
  isStatic: true,
  schema: "key BIGINT, value STRING",
  data: { name: "nexmark-side", rows: 10_000, files: 1, select: "i AS key, 'value ' || i AS value" },
};

const QUERIES = [
  [0, "pass through", { bid }, "SELECT auction, bidder, price, unix_seconds(time) FROM bid"],
  [1, "currency conversion", { bid }, "SELECT auction, bidder, 0.908 * price, unix_seconds(time) FROM bid"],
  [2, "selection", { bid }, "SELECT auction, price FROM bid WHERE auction % 123 = 0"],
  [
    3,
    "local items, a stream-stream join",
    { auction, person },
    "SELECT name, city, state, a.id FROM auction a JOIN person p ON seller = p.id WHERE category = 10 AND state IN ('OR', 'ID', 'CA')",
  ],
  [
    5,
    "hot items, chained sliding windows",
    { bid },
    `SELECT unix_seconds(w.start), max(n * 1000000 + auction) FROM (
      SELECT window AS w, auction, count(*) AS n FROM bid GROUP BY window(time, '10 seconds', '2 seconds'), auction) GROUP BY w`,
  ],
  [7, "highest bid", { bid }, "SELECT unix_seconds(window.start), max(price) FROM bid GROUP BY window(time, '10 seconds')"],
  [
    8,
    "new sellers, a windowed join",
    { person, auction },
    `SELECT id, name, unix_seconds(p.w.start) FROM (SELECT id, name, window(time, '10 seconds') AS w FROM person) p
      JOIN (SELECT seller, window(time, '10 seconds') AS w FROM auction) a ON id = seller AND p.w = a.w`,
  ],
  [
    11,
    "user sessions, a session window",
    { bid },
    "SELECT bidder, count(*), unix_seconds(session_window.start), unix_seconds(session_window.end) FROM bid GROUP BY bidder, session_window(time, '10 seconds')",
  ],
  [13, "side input join", { bid, side }, "SELECT auction, bidder, price, value FROM bid JOIN side ON auction % 10000 = key"],
  [
    14,
    "calculation",
    { bid },
    `SELECT auction, bidder, 0.908 * price, CASE WHEN hour(time) BETWEEN 8 AND 18 THEN 'day' ELSE 'night' END,
      length(url) - length(replace(url, 'c', '')) FROM bid WHERE 0.908 * price BETWEEN 1000000 AND 50000000`,
  ],
  [
    17,
    "auction statistics",
    { bid },
    `SELECT auction, date_format(time, 'yyyy-MM-dd') AS day, count(*), count_if(price < 10000), count_if(price >= 1000000),
      min(price), max(price), sum(price) FROM bid GROUP BY auction, day`,
    "complete",
  ],
  [
    20,
    "bids with their auctions",
    { bid, auction },
    "SELECT auction, bidder, price, item, seller FROM bid JOIN auction ON auction = id WHERE category = 10",
  ],
  [
    21,
    "channel id",
    { bid },
    `SELECT auction, price, CASE lower(channel) WHEN 'apple' THEN '0' WHEN 'google' THEN '1' WHEN 'facebook' THEN '2' WHEN 'baidu' THEN '3'
      ELSE regexp_extract(url, '(&|^)channel_id=([^&]*)', 2) END FROM bid`,
  ],
  [
    22,
    "URL folders",
    { bid },
    "SELECT auction, price, split_part(url, '/', 4), split_part(url, '/', 5), split_part(url, '/', 6) FROM bid",
  ],
];

export const nexmark = QUERIES.map(([number, what, inputs, sql, mode = "append"]) => ({
  name: `nexmark-${number}`,
  title: `Nexmark ${number}: ${what}, ${EVENTS.rows / 1e6} M events`,
  target: 1,
  inputs,
  mode,
  sql,
}));
