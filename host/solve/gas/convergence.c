/* Near the limit the loads F move in proportion to the residual r, and r falls by a factor rho at
 * each reading. The steps still to come then sum to
 *
 *     |F_limit - F_n| <= s r_n rho / (1 - rho),    s = max |F_k - F_k-1| / r_k.
 *
 * The maximum is over the last half of the history, since the loads pause where they turn while the
 * residual does not. rho is the slowest mean over its last eighth to its last half, since a
 * residual drops at once when the steps are damped. One that has stalled gives no rho; the loads'
 * own spread then serves. The two margins were chosen on recorded histories. */
#include "solve/gas/convergence.h"

static const double DECAY_MARGIN =
    2; /* the slowest mode, which is left at the end, has a larger s */
static const double SPREAD_MARGIN = 1.5;
enum { LEAST_FOR_DECAY = 3, LEAST_FOR_SPREAD = 9 }; /* readings */

double load_spread(const History *history, LoadChange change, double share)
{
    const HistoryRow *last = last_row(history);
    double spread = 0;
    for (const HistoryRow *at = last - (int)ceil(share * (history->count - 1)); at < last; ++at)
        spread = greater(spread, change.between(at, last, change.context));
    return spread;
}

static double remaining_steps(const History *history, LoadChange change)
{
    const HistoryRow *last = last_row(history);
    if (last->residual == 0) return 0;
    double rho = 0;
    for (int lag = (int)greater(1, floor(history->count / 8.0)); lag <= history->count / 2; ++lag)
        rho = greater(rho, pow(last->residual / last[-lag].residual, 1.0 / lag));
    if (!(rho < 1)) return INFINITY;
    double s = 0;
    for (const HistoryRow *at = history->rows + history->count / 2; at <= last; ++at)
        s = greater(s, change.between(at - 1, at, change.context) / at->residual);
    return s * last->residual * rho / (1 - rho);
}

double distance_to_limit(const History *history, LoadChange change)
{
    if (history->count < LEAST_FOR_DECAY) return INFINITY;
    const double by_decay = DECAY_MARGIN * remaining_steps(history, change);
    if (history->count < LEAST_FOR_SPREAD) return by_decay;
    return lesser(by_decay, SPREAD_MARGIN * load_spread(history, change, 0.5));
}

bool has_reached_rounding(const History *history, size_t real_size)
{
    const double now = last_row(history)->residual,
                 then = history->rows[2 * history->count / 3].residual;
    return history->count >= LEAST_FOR_SPREAD && then < rounding_residual(real_size) &&
           now < rounding_residual(real_size) && now >= 0.7 * then;
}
