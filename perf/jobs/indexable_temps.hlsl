// Each thread sorts 16 samples by insertion in a private array, and weighs them by rank.
StructuredBuffer<uint> samples : register(t0);
RWStructuredBuffer<uint2> summaries : register(u0);

[numthreads(64, 1, 1)]
void main(uint id : SV_DispatchThreadID) {
  uint window[16];
  window[0] = samples[id];
  [loop] for (uint count = 1; count < 16; ++count) {
    uint value = samples[id + count], place = count;
    [loop] while (place != 0) {
      uint before = window[place - 1];
      if (before <= value) break;
      window[place--] = before;
    }
    window[place] = value;
  }
  uint weighted = 0;
  [loop] for (uint rank = 0; rank < 16; ++rank) weighted += window[rank] * (rank + 1);
  summaries[id] = uint2(window[8], weighted);
}
