-- A week of made-up orders, up to six hours ago, for docs/tutorials/table-to-dashboard.md.
CREATE TABLE orders (
    id         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    placed_at  timestamptz NOT NULL,
    total      numeric(8, 2) NOT NULL,
    channel    text NOT NULL,
    cancelled  boolean NOT NULL DEFAULT false,
    updated_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX ON orders (updated_at);

WITH draws AS (
    -- A sum of uniform numbers is bell-shaped.
    SELECT 7 * random() AS day, random() AS kind, random() + random() + random() + random() - 2 AS spread
    FROM generate_series(1, 200000)
), made_up AS (
    -- The sine crowds the orders into one part of each day.
    SELECT now() - interval '6 hours' - (day + 0.09 * sin(2 * pi() * day)) * interval '1 day' AS placed_at,
           CASE WHEN kind < 0.55 THEN 'Web' WHEN kind < 0.9 THEN 'App' ELSE 'Wholesale' END AS channel,
           CASE WHEN kind < 0.55 THEN 60 WHEN kind < 0.9 THEN 18 ELSE 450 END * exp(0.9 * spread) AS total
    FROM draws
)
INSERT INTO orders (placed_at, total, channel, updated_at)
SELECT placed_at, total, channel, placed_at FROM made_up ORDER BY placed_at;
