ALTER TABLE _store.review_populations ADD COLUMN review_year INTEGER;
ALTER TABLE _store.review_populations ADD COLUMN is_current BOOLEAN;
ALTER TABLE _store.review_populations ADD COLUMN goal_doubt VARCHAR;
ALTER TABLE _store.review_populations ADD COLUMN trend_doubt VARCHAR;
ALTER TABLE _store.review_populations ADD COLUMN may_have_goal BOOLEAN;

ALTER TABLE _store.review_years ADD COLUMN is_share_filled BOOLEAN;

ALTER TABLE _store.review_groups ADD COLUMN n_with_share INTEGER;
ALTER TABLE _store.review_groups ADD COLUMN n_not_shown INTEGER;
ALTER TABLE _store.review_groups ADD COLUMN n_with_trend INTEGER;

ALTER TABLE _store.review_ratings ADD COLUMN n_rated INTEGER;
ALTER TABLE _store.review_ratings ADD COLUMN n_members INTEGER;
ALTER TABLE _store.review_ratings ADD COLUMN caveat VARCHAR;
ALTER TABLE _store.review_ratings ADD COLUMN rating_on_all_counts VARCHAR;

ALTER TABLE _store.review_measures ADD COLUMN n_rated INTEGER;
ALTER TABLE _store.review_measures ADD COLUMN n_members INTEGER;
ALTER TABLE _store.review_measures ADD COLUMN caveat VARCHAR;
