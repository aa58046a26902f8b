-- The closed-form risks, for any client. DuckDB has no error function, so the normal tail comes from
-- Mills' ratio M(x) = (1 - Phi(x)) / phi(x), which also keeps its precision far into the tail.

-- Interpolates (x + 4) M(x) at the 24 Chebyshev points of t = (x - 4) / (x + 4), for x >= 0.
CREATE OR REPLACE MACRO _store.mills_polynomial(t) AS
    1.8932190633084853e+00 + t * (-1.5237709108199831e+00 + t * (9.7040955486761848e-01 + t * (
    -4.6754096299837045e-01 + t * (1.5139176231101523e-01 + t * (-1.8900450860734452e-02 + t * (
    -8.7222952476968939e-03 + t * (4.0878556695920273e-03 + t * (3.3424436090694754e-04 + t * (
    -5.7926922790938796e-04 + t * (-4.7818158341117348e-06 + t * (8.8095420962248108e-05 + t * (
    1.7911870822522725e-06 + t * (-1.4842471487746988e-05 + t * (-1.5664275229520689e-06 + t * (
    2.5673811705941761e-06 + t * (6.6346580512440725e-07 + t * (-3.9896597010923747e-07 + t * (
    -1.9738931713497465e-07 + t * (4.3663271694168510e-08 + t * (4.0236252969052012e-08 + t * (
    -1.0471399141324068e-09 + t * (-4.2257947491339237e-09 + t * (-3.7440201863099869e-10
    )))))))))))))))))))))));

CREATE OR REPLACE MACRO _store.mills(x) AS _store.mills_polynomial(1 - 8 / (x + 4)) / (x + 4);

CREATE OR REPLACE MACRO _store.normal_density(z) AS exp(-z * z / 2) / sqrt(2 * pi());

CREATE OR REPLACE MACRO normal_cdf(z) AS
abs((z > 0)::DOUBLE - _store.normal_density(z::DOUBLE) * _store.mills(abs(z::DOUBLE)));

CREATE OR REPLACE MACRO _store.is_below_at(mu, sigma2, d, h) AS
CASE WHEN sigma2 = 0 THEN (d + mu * h <= 0)::DOUBLE ELSE normal_cdf(-(d + mu * h) / sqrt(sigma2 * h)) END;

CREATE OR REPLACE MACRO _store.falls_within(mu, sigma2, d, h) AS
CASE
    WHEN mu + sigma2 + d + h IS NULL THEN NULL
    WHEN d <= 0 THEN 1
    WHEN sigma2 = 0 THEN (d + mu * h <= 0)::DOUBLE
    ELSE least(1, _store.is_below_at(mu, sigma2, d, h) + abs(
        CASE WHEN d < mu * h THEN exp(-2 * mu * d / sigma2) ELSE 0 END
        - _store.normal_density((d + mu * h) / sqrt(sigma2 * h)) * _store.mills(abs(d - mu * h) / sqrt(sigma2 * h))
    ))
END;

CREATE OR REPLACE MACRO _store.distance(start_count, threshold) AS
ln(CASE WHEN start_count = 0 THEN 1e-300 ELSE start_count::DOUBLE END) - ln(threshold::DOUBLE);

CREATE OR REPLACE MACRO decline_within(mu, sigma2_process, threshold, horizon_years) AS
_store.falls_within(mu::DOUBLE, sigma2_process::DOUBLE, -ln(threshold::DOUBLE), horizon_years::DOUBLE);

CREATE OR REPLACE MACRO decline_at(mu, sigma2_process, threshold, horizon_years) AS
_store.is_below_at(mu::DOUBLE, sigma2_process::DOUBLE, -ln(threshold::DOUBLE), horizon_years::DOUBLE);

CREATE OR REPLACE MACRO decline_ever(mu, sigma2_process, threshold) AS
CASE
    WHEN mu::DOUBLE + sigma2_process + threshold IS NULL THEN NULL
    WHEN threshold >= 1 OR mu <= 0 THEN 1
    WHEN sigma2_process = 0 THEN 0
    ELSE exp(2 * mu::DOUBLE * ln(threshold::DOUBLE) / sigma2_process)
END;

CREATE OR REPLACE MACRO extinction_within(mu, sigma2_process, start_count, threshold, horizon_years) AS
_store.falls_within(mu::DOUBLE, sigma2_process::DOUBLE, _store.distance(start_count, threshold), horizon_years::DOUBLE);

-- The log of an 8-year geometric mean is normal. Its variance has 2.1875 years' worth from the last 7 steps.
CREATE OR REPLACE MACRO recovery(mu, sigma2_process, sigma2_nonprocess, start_count, target, horizon_years) AS
CASE WHEN horizon_years < 8 THEN error('recovery needs a horizon of at least 8 years') ELSE _store.is_below_at(
    0, sigma2_process::DOUBLE * (horizon_years - 7 + 2.1875) + coalesce(sigma2_nonprocess::DOUBLE, 0) / 8,
    -_store.distance(start_count, target) - mu::DOUBLE * (horizon_years - 3.5), 1
) END;
