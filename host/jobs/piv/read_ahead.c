/* A series of small files, with a plane in each, is read by all threads at once. Any file that
 * proves to be something else is read again in its turn. */
#include "jobs/piv/piv.h"

#include <locale.h>
#include <omp.h>

typedef struct EarlyFile {
    Plane plane; /* nx is 0 if it is to be read in its turn */
    Run run;
} EarlyFile;

static void read_early(const Piv *piv, int file, const Block *known, EarlyFile *early)
{
    PlaneReader reader = {.files = piv->reader.files};
    reader.files.paths += file, reader.files.path_count = 1;
    early->run.note_count = early->run.warning_count = 0;
    if (read_plane(&reader, known, &early->plane, &early->run) != FUDO_OK ||
        plane_reader_has_more(&reader) || early->plane.particles) {
        arena_free(&early->plane.arena);
        early->plane = (Plane){0};
    }
    plane_reader_close(&reader);
}

void forget_early_files(Piv *piv)
{
    for (int k = 0; k < piv->early_count; ++k) arena_free(&piv->early[k].plane.arena);
    piv->early_count = 0;
}

static Status read_next_files(Piv *piv, const Block *known, Run *run)
{
    const int most = 4 * omp_get_max_threads(), first = piv->reader.next_path;
    const locale_t locale = uselocale(NULL); /* each thread has its own */
    forget_early_files(piv);
    if (!piv->early) ALLOCATE(&piv->arena, piv->early, most);
    piv->first_early = first, piv->early_count = (int)lesser(most, piv->task->input_count - first);
#pragma omp parallel for schedule(dynamic)
    for (int k = 0; k < piv->early_count; ++k) {
        const locale_t before = uselocale(locale);
        piv->early[k].plane = (Plane){0}, piv->early[k].run.files = run->files;
        if (is_file_needed(piv, first + k)) read_early(piv, first + k, known, &piv->early[k]);
        uselocale(before);
    }
    return FUDO_OK;
}

Status read_next_plane(Piv *piv, const Block *known, Plane *plane, Run *run)
{
    enum { MOST_NODES_EARLY = 1 << 18 };
    PlaneReader *reader = &piv->reader;
    const int file = reader->next_path;
    const bool is_between_files =
        file < piv->task->input_count && !reader->is_midway && !plane_reader_has_more(reader);
    const bool is_worth_it = file && file == piv->frames_read && !*reader->track_grid.size &&
                             omp_get_max_threads() > 1 && piv->solver.worker_count &&
                             block_size(&piv->solver.block) <= MOST_NODES_EARLY;
    if (is_between_files && is_worth_it && file >= piv->first_early + piv->early_count)
        TRY(read_next_files(piv, known, run));
    const int place = file - piv->first_early;
    if (!is_between_files || place < 0 || place >= piv->early_count ||
        !piv->early[place].plane.block.nx)
        return read_plane(reader, known, plane, run);
    *plane = piv->early[place].plane, piv->early[place].plane = (Plane){0};
    run_pass_on(&piv->early[place].run, run);
    skip_file(reader);
    return FUDO_OK;
}
