/* The iteration of tv_l2 as anyone would write it: one loop for each half step, no blocking. */

void iterate(const float *restrict f, float *restrict u, float *restrict ahead, float *restrict px,
             float *restrict py, const float *steps, int count, int rows, int columns, float weight)
{
    /* px and py have a row of zeros before them. The last column of px stays zero. */
    for (int k = 0; k < count; k++) {
        float tau = steps[3 * k], theta = steps[3 * k + 1], sigma = steps[3 * k + 2];
        for (int n = 0; n < rows * columns; n++) {
            float divergence = px[n] - px[n - 1] + py[n] - py[n - columns];
            float new = (u[n] + tau * (divergence + f[n])) / (1 + tau);
            ahead[n] = new + theta * (new - u[n]);
            u[n] = new;
        }
        for (int i = 0; i < rows; i++) {
            int down = i + 1 < rows ? columns : 0;
            for (int j = 0; j < columns; j++) {
                int n = i * columns + j;
                float x = (px[n] + sigma * (ahead[n + 1] - ahead[n])) * (j + 1 < columns);
                float y = py[n] + sigma * (ahead[n + down] - ahead[n]);
                float length = __builtin_sqrtf(x * x + y * y);
                float scale = weight / (length > weight ? length : weight);
                px[n] = x * scale;
                py[n] = y * scale;
            }
        }
    }
}
